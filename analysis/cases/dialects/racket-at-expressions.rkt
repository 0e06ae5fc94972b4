#lang at-exp racket
(define (shout word) #|? values "direct" unknown|#word)
(shout "direct")
(display @~a{It's (@shout["quoted"]).})

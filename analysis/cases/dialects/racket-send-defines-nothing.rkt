#lang racket
(define (f x) (#|? warning unbound-name|#lenght x))
(send (new object%) a)

#lang racket
(define (f #:k [k 1] x) #|? covers 2|#k)
((compose values f) 1 #:k 2)
((compose1 values f) 1 #:k 2)
((negate f) 1 #:k 2)
((const 1) 2 #:a 3)
((thunk* 1) 2 #:a 3)

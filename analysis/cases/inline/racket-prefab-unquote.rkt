#lang racket
(define (make x) (λ () `#s(p ,x)))
(define x 0)
(define g (make 1))
#|? no-inline|#(g)

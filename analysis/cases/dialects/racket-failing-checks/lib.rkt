#lang racket
(provide (contract-out [f (-> positive? any)]))
(define (f x) x)

#lang racket
(require "lib.rkt")
(define (f x) x)
#|? no-inline|#(f 1)

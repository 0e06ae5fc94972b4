#lang racket
(provide (rename-out [ap #%app]))
(define-syntax-rule (ap f a ...) (begin (display "!") (f a ...)))

#lang racket
(define (f) 1)
(let-syntax ([#%datum (syntax-rules () [(_ . a) 'z])]) #|? no-inline|#(f))

#lang racket
(require racket/provide)
(provide first (matching-identifiers-out #rx"s" second))
(define (first x) 0)
(define (second x) 0)

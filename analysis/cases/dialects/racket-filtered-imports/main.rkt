#lang racket
(require racket/require (matching-identifiers-in #rx"s" "lib.rkt"))
(define #|? covers 0|#one (first 1))
(define #|? covers 0|#two (second 1))

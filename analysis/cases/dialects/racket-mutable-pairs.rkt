#lang racket
(require (prefix-in r: r5rs) rnrs/lists-6)
(define #|? covers 1|#one (mcar (r:list 1 2)))
(remove 1 (mcons 1 '()))

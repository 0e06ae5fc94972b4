#lang htdp/asl
(define (size items) (match items [empty 0] [(cons item more) (+ 1 (size more))]))
(define two (size (list 1 2)))
(list #|? covers 2|#two)

#lang eopl
(define-datatype tree tree? (leaf (n integer?)) (node (left tree?) (right tree?)))
(define (leaf? t) (cases tree t (leaf (n) #|? values 7|#n #t) (node (left right) #f)))
(leaf? (leaf 7))

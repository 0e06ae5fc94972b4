;; Insertion sort.
(define (insert item sorted)
  (let walk ((rest sorted))
    (cond ((null? rest) (cons item rest))
          ((< item (car rest)) (cons item rest))
          (else (cons (car rest) (walk (cdr rest)))))))

(define (sort-onto items sorted)
  (if (null? items)
      sorted
      (sort-onto (cdr items) (insert (car items) sorted))))

(sort-onto (cons 3 (cons 1 (cons 2 '()))) '())

;; Counts the nodes of a binary tree. A node is (label left . right), or #f.
(define (node label left right) (cons label (cons left right)))

(define (count tree)
  (if tree
      (+ 1 (count (car (cdr tree))) (count (cdr (cdr tree))))
      0))

(count (node 'root (node 'leaf #f #f) #f))

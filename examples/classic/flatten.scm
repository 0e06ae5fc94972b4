;; The leaves of a nested list, in order.
(define (join front back)
  (if (null? front)
      back
      (cons (car front) (join (cdr front) back))))

(define (leaves tree)
  (cond ((null? tree) tree)
        ((pair? tree) (join (leaves (car tree)) (leaves (cdr tree))))
        (else (cons tree '()))))

(leaves (cons (cons 1 (cons 2 '())) (cons 3 '())))

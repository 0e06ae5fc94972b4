;; The length of a list, with a fixed-point combinator in place of recursion.
(define (fix step)
  (let ((knot (lambda (self) (step (lambda (argument) ((self self) argument))))))
    (knot knot)))

(define size
  (fix (lambda (again)
         (lambda (items)
           (if (null? items) 0 (+ 1 (again (cdr items))))))))

(size (cons 3 '()))

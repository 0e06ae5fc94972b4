;; The length of a list, by plain recursion.
(define (size items)
  (if (pair? items)
      (+ 1 (size (cdr items)))
      0))

(size (cons 3 '()))

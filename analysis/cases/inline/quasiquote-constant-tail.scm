(define (q x) `(,x 2 3))
(write (eq? (cdr #|? no-inline|#(q 1)) (cdr (q 2))))

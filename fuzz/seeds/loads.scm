(load "a.scm")
(define (use) (count! 1))
(display (use))
;;;
(define total 0)
(define (count! n) (set! total (+ total n)) (if (> total 9) total (use)))

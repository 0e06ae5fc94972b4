;; The worst case for k-CFA, three deep.
(define (outer a)
  (define (middle b)
    (define (inner c)
      (let ((closure (lambda (select) (select a b c))))
        (closure (lambda (first second third) first))))
    (inner #t)
    (inner #f))
  (middle #t)
  (middle #f))

(outer #t)
(outer #f)

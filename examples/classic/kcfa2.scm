;; The worst case for k-CFA, two deep: each variable is bound at two call sites, and
;; the innermost closure captures them all.
(define (outer a)
  (define (inner b)
    (let ((closure (lambda (select) (select a b))))
      (closure (lambda (first second) first))))
  (inner #t)
  (inner #f))

(outer #t)
(outer #f)

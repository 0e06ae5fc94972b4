;; Satisfiability by backtracking, with one closure for each variable.
(define (formula p q r s)
  (and (or p q) (or (not p) r) (or (not q) (not r)) (or s (not r))))

(define (exists test)
  (or (test #t) (test #f)))

(define (satisfiable? holds?)
  (exists (lambda (p)
    (exists (lambda (q)
      (exists (lambda (r)
        (exists (lambda (s) (holds? p q r s))))))))))

(satisfiable? formula)

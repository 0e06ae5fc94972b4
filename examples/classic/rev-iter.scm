;; Reverses a list with an accumulator.
(define (reverse-onto items done)
  (if (null? items)
      done
      (reverse-onto (cdr items) (cons (car items) done))))

(reverse-onto (cons 1 (cons 2 '())) '())

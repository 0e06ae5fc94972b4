;; Takeuchi's function.
(define (takeuchi a b c)
  (if (>= b a)
      c
      (takeuchi (takeuchi (- a 1) b c)
                (takeuchi (- b 1) c a)
                (takeuchi (- c 1) a b))))

(takeuchi 8 5 2)

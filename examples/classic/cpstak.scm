;; Takeuchi's function in continuation-passing style.
(define (takeuchi a b c return)
  (if (>= b a)
      (return c)
      (takeuchi (- a 1) b c
        (lambda (first)
          (takeuchi (- b 1) c a
            (lambda (second)
              (takeuchi (- c 1) a b
                (lambda (third) (takeuchi first second third return)))))))))

(takeuchi 8 5 2 (lambda (result) result))

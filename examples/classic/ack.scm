;; Ackermann's function.
(define (ackermann level count)
  (cond ((zero? level) (+ count 1))
        ((zero? count) (ackermann (- level 1) 1))
        (else (ackermann (- level 1) (ackermann level (- count 1))))))

(ackermann 2 3)

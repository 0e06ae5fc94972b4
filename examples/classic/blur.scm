;; Every operator passes through one identity procedure, which blurs them together.
(define (keep value) value)
(define (blur procedure) procedure)

(define (flip flag count)
  (if (<= count 1)
      (keep flag)
      (let ((yes ((blur keep) #t))
            (no ((blur keep) #f)))
        (not ((blur flip) (and yes no) (- count 1))))))

(flip #f 3)

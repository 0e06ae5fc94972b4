;; After Midtgaard and Jensen: an inner procedure calls its argument, and the result
;; comes back through two returns.
(define (choose flag)
  (let* ((call-with-flag (lambda (receiver) (receiver flag)))
         (name-it (lambda (answer) (if answer 'yes 'no)))
         (name (call-with-flag name-it)))
    name))

(let* ((first (choose #t))
       (second (choose #f)))
  (list first second))

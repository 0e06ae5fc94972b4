(define result
  (with-exception-handler (lambda (e) 1) (lambda () (raise-exception 'x)) #:unwind? #t))
(write #|? values 1|#result)

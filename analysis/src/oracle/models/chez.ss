;; What the driver needs of Chez Scheme.
(define (lookup name) (eval name))

(define (attempt thunk)
  (call/cc
   (lambda (return)
     (timer-interrupt-handler (lambda () (return #f)))
     (with-exception-handler
      (lambda (failure) (set-timer 0) (return #f))
      (lambda ()
        (set-timer 100000)
        (let ((result (thunk)))
          (set-timer 0)
          result))))))

(define (describe-own x part)
  (cond ((bytevector? x) '(bytevector))
        ((box? x) (list 'box (part (unbox x))))
        ((hashtable? x)
         (cons 'hash (map (lambda (cell) (list (part (car cell)) (part (cdr cell))))
                          (vector->list (hashtable-cells x)))))
        (else #f)))

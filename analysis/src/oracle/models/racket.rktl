;; What the driver needs of Racket.
(define-namespace-anchor anchor)
(define (lookup name) (eval name (namespace-anchor->namespace anchor)))

;; Showing the offending values would take most of the time.
(error-value->string-handler (lambda (value width) ""))
(error-print-context-length 0)

(define (attempt thunk)
  (with-handlers (((lambda (failure) #t) (lambda (failure) #f)))
    (thunk)))

(define (describe-own x part)
  (cond ((keyword? x) '(keyword))
        ((bytes? x) '(bytevector))
        ((promise? x) '(promise))
        ((box? x) (list 'box (part (unbox x))))
        ((hash? x) (cons 'hash (hash-map x (lambda (k v) (list (part k) (part v))))))
        (else #f)))

;; What the driver needs of Racket.
(define-namespace-anchor anchor)
(define (lookup name) (eval name (namespace-anchor->namespace anchor)))

;; Showing the offending values would take most of the time.
(error-value->string-handler (lambda (value width) ""))
(error-print-context-length 0)

(define (attempt thunk)
  (define result #f)
  (define worker
    (thread (lambda ()
              (with-handlers (((lambda (failure) #t) void))
                (set! result (thunk))))))
  (unless (sync/timeout 0.2 worker) (kill-thread worker))
  result)

(define (describe-own x part)
  (cond ((keyword? x) '(keyword))
        ((bytes? x) '(bytevector))
        ((promise? x) '(promise))
        ((box? x) (list 'box (part (unbox x))))
        ((hash? x) (cons 'hash (hash-map x (lambda (k v) (list (part k) (part v))))))
        (else #f)))

;; What the driver needs of Racket.
(define-namespace-anchor anchor)
(define (lookup name) (eval name (namespace-anchor->namespace anchor)))

;; Showing the offending values would take most of the time.
(error-value->string-handler (lambda (value width) ""))
(error-print-context-length 0)

;; A watchdog breaks a call that it finds running twice.
(define running #f)
(define main (current-thread))
(void (thread (lambda ()
                (let watch ((before #f))
                  (when (and running (eq? running before)) (break-thread main))
                  (let ((now running))
                    (sleep 0.1)
                    (watch now))))))

(define (attempt thunk)
  (with-handlers (((lambda (failure) #t) (lambda (failure) (set! running #f) #f)))
    (set! running (box thunk))
    (begin0 (thunk) (set! running #f))))

(define (describe-own x part)
  (cond ((keyword? x) '(keyword))
        ((bytes? x) '(bytevector))
        ((promise? x) '(promise))
        ((box? x) (list 'box (part (unbox x))))
        ((hash? x) (cons 'hash (hash-map x (lambda (k v) (list (part k) (part v))))))
        (else #f)))

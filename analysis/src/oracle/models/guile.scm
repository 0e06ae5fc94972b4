;; What the driver needs of Guile.
(use-modules ((rnrs bytevectors) #:select (bytevector?)))

(define (lookup name) (eval name (current-module)))

(sigaction SIGVTALRM (lambda (signal) (throw 'too-slow)))

(define (attempt thunk)
  (catch #t
    (lambda ()
      (setitimer ITIMER_VIRTUAL 0 0 0 100000)
      (let ((result (thunk)))
        (setitimer ITIMER_VIRTUAL 0 0 0 0)
        result))
    (lambda failure (setitimer ITIMER_VIRTUAL 0 0 0 0) #f)))

(define (describe-own x part)
  (cond ((keyword? x) '(keyword))
        ((bytevector? x) '(bytevector))
        ((port? x) '(port))
        ((hash-table? x) (cons 'hash (hash-map->list (lambda (k v) (list (part k) (part v))) x)))
        (else #f)))

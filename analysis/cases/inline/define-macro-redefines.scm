(define (f) 'old)
(define-macro (m) '(define (f) 'new))
(m)
(write #|? no-inline|#(f))

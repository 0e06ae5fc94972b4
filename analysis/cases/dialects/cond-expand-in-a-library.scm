(define-library (shims)
  (import (scheme base))
  (export size twice)
  (cond-expand
    (chibi (import (chibi)) (begin (define size "chibi")))
    (else (begin (define size #f))))
  (begin (define (twice) (from-chibi (string-length #|? covers "chibi"|#size)))))

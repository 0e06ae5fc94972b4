#lang racket
(require (prefix-in c: "c.rkt"))
(for/fold ([sum 0]) ([n (in-range 3)] #:when (odd? n))
  (match (c:make n #:label 'a) [(c:item size _) (c:unless-zero size (+ sum size))]))
(module+ test (with-handlers ([symbol? values]) (raise 'stop)))
;;;

;;;

;;;
#lang racket/base
(require racket/contract (for-syntax racket/base))
(provide (struct-out item) unless-zero (contract-out [make (->* (any/c) (#:label any/c) item?)]))
(struct item (size [label #:mutable]))
(define (make size #:label [label #f]) (item size label))
(define-syntax (unless-zero form)
  (syntax-case form () [(_ n body ...) #'(if (zero? n) 0 (begin body ...))]))

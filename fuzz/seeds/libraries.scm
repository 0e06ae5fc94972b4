(import (scheme base) (rename (b) (twice again)))
(include "a.scm")
(again (lambda (n) (swap! n step) n) (point-x (point 1)))
;;;
(define step 2)
;;;
(define-library (b)
  (export twice swap! point point-x)
  (import (scheme base))
  (begin
    (define-record-type spot (point x) point? (x point-x))
    (define-syntax swap! (syntax-rules () ((_ a b) (let ((old a)) (set! a b) (set! b old)))))
    (define (twice f x) (f (f x)))))

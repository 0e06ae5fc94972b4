;; Exceptions, continuations and multiple values.
(import (scheme base) (scheme write))

;; Handlers match raises as returns match calls.
(define (attempt thunk)
  (guard (problem (#t (list 'failed problem)))
    (thunk)))
(define full (attempt (lambda () (raise 'disk-full))))
(define lost (attempt (lambda () (raise 404))))

;; A continuation returns to its `call/cc`.
(define (first-that ok? items)
  (call/cc
   (lambda (return)
     (for-each (lambda (item)
                 (when (ok? item) (return item)))
               items)
     #f)))
(define name (first-that string? '(1 "Ada" x)))

(define (split entry)
  (values (car entry) (cdr entry)))
(let-values (((key size) (split '(width . 80))))
  (write (list full lost name key size))
  (newline))

#lang racket
(require rackunit)
(define/contract (f x) (-> positive? any) x)
(define #|? covers 0|#rejected (with-handlers ([exn:fail:contract? (λ (e) 0)]) (f -1)))
(define #|? covers 2|#folded (with-handlers ([exn:fail? (λ (e) 2)]) (foldl add1 0 '())))
(define #|? covers 1|#tested (test-case "a" 1))

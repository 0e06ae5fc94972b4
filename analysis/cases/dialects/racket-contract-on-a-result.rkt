#lang racket
(define/contract (adder n) (-> number? (-> number? any)) (λ (x) x))
(define add (adder 1))
(list #|? covers caught|#(with-handlers ([void (λ (_) 'caught)]) (add 'a)))

#lang racket
(require "lib.rkt")
(define #|? covers 0|#r (with-handlers ([exn:fail:contract? (λ (e) 0)]) (f -1)))

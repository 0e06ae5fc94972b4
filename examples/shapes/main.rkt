#lang racket
;; Values, callees and references cross modules.
(require "geometry.rkt")

(define shapes (list (circle 1) (square 2)))
(define winner (largest-by area shapes))

(define (describe shape #:unit [unit "cm"])
  (format "~a square ~a" (area shape) unit))

(displayln (describe winner #:unit "m"))

#lang racket
(provide (struct-out circle) (struct-out square) area largest-by)

(struct circle (radius))
(struct square (side))

;; The area of any shape.
(define (area shape)
  (match shape
    [(circle r) (* pi r r)]
    [(square s) (* s s)]))

;; The first of the shapes that measure most.
(define (largest-by measure shapes)
  (for/fold ([best (first shapes)])
            ([shape (rest shapes)])
    (if (> (measure shape) (measure best))
        shape
        best)))

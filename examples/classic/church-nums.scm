;; Multiplication distributes over addition, for a few Church numerals.
(define (one step) (lambda (start) (step start)))
(define (two step) (lambda (start) (step (step start))))

(define (add left right)
  (lambda (step) (lambda (start) ((left step) ((right step) start)))))

(define (multiply left right)
  (lambda (step) (left (right step))))

(define (value numeral)
  ((numeral (lambda (count) (+ count 1))) 0))

(define (distributes? a b c)
  (= (value (multiply a (add b c)))
     (value (add (multiply a b) (multiply a c)))))

(distributes? two one (add one two))

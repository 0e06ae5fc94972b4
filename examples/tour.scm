;; Returns match calls: each gets back what it passed.
(define (same v) v)
(define ten (same 10))
(define word (same "ten"))

;; Data is followed field by field, and tests narrow it.
(define stock '((apple . 3) (pear . 0) (fig . 12)))
(define (count-of fruit)
  (let ((found (assq fruit stock)))
    (if found (cdr found) 'unlisted)))
(count-of 'fig)
(count-of 'plum)

;; Calls through a parameter find their procedure.
(define (scale amount factor) (* amount factor))
(define (with-two combine n)
  (combine n 2))
(with-two scale ten)

;; Each `head` below is another binding, yet the call of
;; `add` always sees the right one, so it can be inlined.
(define (totals xs)
  (if (null? xs)
      '()
      (let ((head (car xs)))
        (define (each add items)
          (if (null? items)
              '()
              (cons (add (car items))
                    (each add (cdr items)))))
        (cons head
              (each (lambda (n) (+ head n))
                    (totals (cdr xs)))))))
(totals '(1 2 3 4 5))

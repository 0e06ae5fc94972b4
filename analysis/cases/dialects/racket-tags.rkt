#lang racket
(define (value-of form)
  (match form
    [`(num ,n) #|? values 1|#n]
    [`(text ,s) (string-length #|? values "x"|#s)]
    [`(add ,a ,b) (+ (value-of a) (value-of b))]))
(value-of '(add (num 1) (text "x")))

#|? values 2|#(cdr (assoc "b" '(("a" . 1) ("b" . 2))))
(define (reply word) (if (string=? word "hi") 'greeting 'other))
#|? values greeting|#(reply "hi")
#|? values greeting other|#(reply (read-line))

;; A string that equals a constant is not that constant.
(define copy (string-copy "a"))
(when (equal? copy "a") #|? values #t #f|#(eq? copy "a"))

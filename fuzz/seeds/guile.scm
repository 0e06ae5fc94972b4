(use-modules ((a) #:select (pick (greet . hello))) (ice-9 match))
(match (pick '(1 2) #:from cadr) ((? number? n) (hello n)) ((a b ...) b))
;;;
(define-module (a) #:use-module (srfi srfi-1) #:export (pick))
(define* (pick items #:optional fallback #:key (from car)) (or (from items) fallback))
(define-public (greet who) (fold cons '() (list who)))

#lang plai
(define-type Expr [num (n number?)] [app (f Expr?) (arg Expr?)])
(define (value-of e)
  (type-case Expr e
    [num (n) #|? values 1 unknown|#n]
    [else (value-of (app-arg e))]))
(test (value-of (app (num 0) (num 1))) 1)

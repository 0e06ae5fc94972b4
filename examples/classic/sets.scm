;; Sets of numbers as lists, and De Morgan's laws.
(define (contains? set item)
  (and (pair? set)
       (or (= (car set) item) (contains? (cdr set) item))))

;; The items of `set` that are in `other`, or that are not, put before `tail`.
(define (select set other wanted tail)
  (cond ((null? set) tail)
        ((eq? (contains? other (car set)) wanted)
         (cons (car set) (select (cdr set) other wanted tail)))
        (else (select (cdr set) other wanted tail))))

(define (intersection left right) (select left right #t '()))
(define (difference left right) (select left right #f '()))
(define (union left right) (select left right #f right))

(define (same-set? left right)
  (and (null? (difference left right)) (null? (difference right left))))

(define (de-morgan? all a b)
  (and (same-set? (difference all (union a b))
                  (intersection (difference all a) (difference all b)))
       (same-set? (difference all (intersection a b))
                  (union (difference all a) (difference all b)))))

(de-morgan? (cons 1 (cons 2 (cons 3 '()))) (cons 1 '()) (cons 2 '()))

#lang racket
(struct shape (name))
(struct circle shape (radius))
(struct square shape (side))

(define (size s)
  (match s
    [(circle _ r) #|? values 1|#r]
    [(struct* square ([side n])) #|? values "two"|#n]))
(size (circle 'c 1))
(size (square 's "two"))

;; A clause that must match hides the later ones.
(define sure (match (list 1 2) [(list a b) b] [_ 'other]))
(list #|? values 2|#sure)

(for ([v (list 1 "s" 'k)])
  (match v
    [(? number? n) #|? values 1|#n]
    [(or 'k 'j) 'tag]
    [other #|? values "s"|#other]))

(match '(let ((x 1) (y 2)) body)
  [`(let ((,names ,inits) ...) ,last)
   (list #|? values 1 2|#(car inits) #|? values x y|#(car names) #|? values body|#last)])

(match (vector 1 (box "b"))
  [(vector a (box b)) #:when (odd? a) (list #|? values 1|#a #|? values "b"|#b)]
  [_ #f])

(match (list 5)
  [(or (list #|@n|#n) (vector
                       #|? definition @n|#n))
   #|? values 5|#n])

(match "a1"
  [(regexp #rx"a(.)" (list _ digit)) #|? covers "1"|#digit]
  [(app string-length n) #|? values number|#n])

(match-define (cons left right) (cons 'l 'r))
(list #|? values l|#left #|? values r|#right)

(define/match (pick a [b 'default])
  [(0 y) #|? values default|#y]
  [(x _) x])
(pick 0)

(match-let* ([(list p) (list 3)] [q p]) #|? values 3|#q)
(match* (1 'b) [(a b) #|? values b|#b])
((match-lambda [(list* _ more) #|? values null|#more]) (list 1))
(match (hash 'k "v") [(hash-table ('k v)) #|? values "v"|#v])
(match (list 1 2 3) [(list _ ... final) #|? covers 3|#final])

;; The parts of a pattern that is not modelled are apart from each other.
(match (srcloc 'file 1 0 1 1) [(srcloc 'file line _ _ _) #|? values unknown|#line])

;; An empty collection has no part to try.
(list #|? values 80|#(match (hash) [(hash-table ('port port)) port] [_ 80]))
(list #|? values none|#(match '() [(list-no-order item) item] [_ 'none]))

;; A test under an ellipsis is of each item, not of the variable.
(match (hash 'a 1) [(hash-table ((? symbol? keys) _) ...) (map symbol->string #|? values unknown|#keys)])
(match '(x 1 2) [(list-no-order 'x (? number? numbers) ...) (apply + #|? values unknown|#numbers)])

(match '(f 2 3 end) [`(f ,@(list a b) end) (+ #|? values 2|#a #|? values 3|#b)])
(match '(f 2 3 end) [`(f ,@(list terms ...) end) (list #|? covers 2|#(car terms))])
(match '(f 2 3 end) [`(f ,@terms end) (list #|? covers 2|#(car terms))])
(match '(f 2 3 end) [`(f ,@(cons a _) end) #|? covers 2|#a])

(let ([later 'b]) (match 1 [1 (failure-cont)] [_ #|? values b|#later]))

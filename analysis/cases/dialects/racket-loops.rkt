#lang racket
(define table (hash 'a 1 'b 2))
(for ([(key value) table] [index (in-naturals)])
  (list #|? values a b|#key #|? values 1 2|#value #|? values number|#index))
(for* ([row '((1 2))] [cell row] #:unless (zero? cell)) #|? values 1 2|#cell)
(for ([c "text"] [v (in-vector (vector 'v))] [m (set "m")])
  (list #|? values char|#c #|? values v|#v #|? values "m"|#m))

(define (each-of items) (for/list ([item items]) #|? values unknown|#item))
(each-of (dynamic-require (quote racket/list) (quote empty)))

(define names (for/list ([n 3]) 'name))
(list #|? values name|#(car names))
(define found (for/first ([w (in-list '("w"))]) w))
(list #|? values "w"|#found)
(define index (for/hash ([k '(k)]) (values k "entry")))
(list #|? values "entry" none|#(hash-ref index 'k 'none))
(define filled (for/vector #:length 2 #:fill 'gap ([k '(k)]) k))
(list #|? values k gap|#(vector-ref filled 1))

(define-values (last-seen count)
  (for/fold ([seen #f] [count 0]) ([x '(x)])
    #:break (> count 5)
    (values x (add1 count))))
(list #|? values x|#last-seen #|? values number|#count)
(list #|? values string|#(for/fold ([n 0] #:result (number->string n)) ([i 3]) (+ n i)))

;; A loop over nothing is no fault, and the program goes on.
(for ([nothing '()]) nothing)
(list #|? values 1|#(stream-first (stream-cons 1 empty-stream)))

;; A list that is not empty gives a first turn. Other sequences may not.
#|? values 1 2|#(for/fold ([last #f]) ([n '(1 2)]) n)
#|? values #f 1 2|#(for/fold ([last #f]) ([n '(1 2)] [c ""]) n)
#|? values #f 1 2|#(for/first ([n '(1 2)] #:when (odd? (random 2))) n)
#|? values vector|#(for/vector #:length 0 ([n '(1 2)]) (error 'never))

#|? values "caught" pair|#(with-handlers ([exn:fail? (λ (_) "caught")]) (map cons '(1 2) '(1)))
#|? covers hash|#(read)

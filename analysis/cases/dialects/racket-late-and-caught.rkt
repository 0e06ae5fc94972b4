#lang racket
(require rackunit (for-syntax syntax/parse))

;; A built-in may fail, whether or not its model does.
(list #|? values 1 missing|#(with-handlers ([void (λ (_) 'missing)]) (dict-ref '((a . 1)) 'b)))
(list #|? values saved missing|#(with-handlers ([void (λ (_) 'missing)])
                                  (with-output-to-file "no/such/folder" (λ () 'saved))))
(list #|? covers bad|#(with-handlers ([void (λ (_) 'bad)]) (for ([i -1]) i)))
(list #|? covers bad|#(with-handlers ([void (λ (_) 'bad)]) (command-line #:argv '("-z"))))

;; A check reports a failure and returns.
(define (to-do) (error "not written yet"))
(define (run-tests) (check-equal? (to-do) 1) (check-pred (λ (_) (to-do)) 1) 'finished)
(list #|? values finished|#(run-tests))

(define-logger app)
(define (noted) (log-app-debug "~a" (to-do)) 'done)
(list #|? values done|#(noted))

;; A stream keeps its items, and computes no more than it is asked for.
(define boxes (stream (box 1)))
(set-box! (stream-first boxes) 'a)
(list #|? values 1 a|#(unbox (stream-first boxes)))
(define seen 'no)
(stream-empty? (stream-filter (λ (n) (set! seen 'yes) (even? n)) (stream 1 2)))
(list #|? values no yes|#seen)
(list #|? values lazy|#(begin (stream-rest (stream-cons 1 (to-do))) 'lazy))
(list #|? values 2|#(stream-first (stream-rest (stream 1 2))))

(define-values (kept also-kept) (force (delay (values 3 4))))
(list #|? values 3|#kept #|? values 4|#also-kept)
(define-values (found extra) (ormap (λ (n) (values n 2)) '(1)))
(list #|? values 2|#extra)

(define items '(1 2))
(for*/foldr ([items '()]) ([_ '(a)] [item items]) (cons #|? values 1 2|#item items))
(remf car '((1) 2))
(match (mcons 1 '()) [(mlist only) #|? covers 1|#only])

(define-syntax (kind form)
  (syntax-parse form [(_ n:nat) #''nat] [(_ n:integer) #''integer] [(_ n) #''other]))
(let ([a (kind 100000000000000000000000)] [b (kind 1.0)] [c (kind 1.5)])
  (list #|? values nat|#a #|? values integer|#b #|? values other|#c))

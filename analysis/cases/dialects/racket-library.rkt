#lang racket
(require rackunit)
(list #|? values 1|#(first (filter number? (list 1 "s"))))
(list #|? values x|#(foldl (λ (item sum) item) #f '(x)))
(list #|? values 2|#(first (sort (list 2) < #:key abs)))
(list #|? values "a"|#(findf string? (list 1 "a")))

(define counts (make-hash))
(hash-update! counts 'k (λ (old) 'new) (λ () 'first))
(list #|? values new|#(hash-ref counts 'k))
(define cell (box 'old))
(set-box! cell 'new)
(list #|? values old new|#(unbox cell))

(define level (make-parameter 'initial (λ (v) 'converted)))
(list #|? covers initial|#(level))
(list #|? values 1|#(begin0 1 2) #|? values 3|#(local [(define a 3)] a))
(list #|? values string|#((compose number->string add1) 1))
(define (load-text path) (call-with-input-file (build-path "." path) port->string #:mode 'text))

(module+ test
  (test-case "arithmetic" (check-equal? (+ 1 1) 2))
  (check-exn exn:fail? (λ () (car 5))))

(list #|? values string|#(regexp-replace #rx"a" "abc" "x") #|? covers bytevector|#(regexp-replace #rx#"a" "abc" #"x"))
(list #|? values null|#(remove 1 '() =) #|? values null|#(set-remove '() 1))
(list #|? values 3 1 2|#(argmin abs (list 3 1 2)))

;; The key of a lone item is not asked for.
(list #|? values 5|#(car (sort (list 5) < #:key car)))
(list #|? values 5|#(car (remove-duplicates (list 5) #:key car)))
(sort (list 5) < #:key (lambda (item) #|? values 5|#item) #:cache-keys? #t)

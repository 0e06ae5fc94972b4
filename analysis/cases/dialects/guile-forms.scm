(use-modules (ice-9 match) (ice-9 rdelim) (srfi srfi-9))
(define-record-type <entry> (entry key value) entry? (key entry-key) (value entry-value))
(match (entry 'k 1) (($ <entry> key) #|? values k|#key))
(match '(add 1 2)
  (('add . (? pair? operands)) #|? values 1|#(car operands))
  (((= car head) rest ...) head))
(match-let loop (((first . more) '(a))) #|? values a|#first)

(catch 'oops
  (lambda () (throw 'oops "detail"))
  (lambda (key detail) (list #|? values oops|#key #|? values "detail"|#detail)))
(list #|? values #f|#(false-if-exception (car 5)))
(with-exception-handler (lambda (e) #|? values raised|#e) (lambda () (raise-exception 'raised)) #:unwind? #t)

(list #|? values early|#(while #t (break 'early)))
(define mode (make-fluid 'quiet))
(with-fluids ((mode 'loud)) #|? values quiet loud|#(fluid-ref mode))
(define table (make-hash-table))
(hashq-set! table 'k 1)
(list #|? values 1 #f|#(hashq-ref table 'k) #|? values 2|#(assq-ref '((b . 2)) 'b))
(list #|? values string|#(format #f "~a" 1))

(use-modules (system base pmatch))
(pmatch '(call f 1) ((call _ ,argument) (guard (number? argument)) #|? values 1|#argument) (else #f))
(define sized (case-lambda* ((a #:optional (b 'default)) #|? values default|#b)))
(sized 1)

;; The model of `read-line` takes only a port, and `apply` may pass more.
(define options (list-copy (list (open-input-string "a\n") 'split)))
(list #|? covers pair|#(apply read-line options))

(list #|? covers "ehllo"|#(sort "hello" char<?))
(list #|? covers n|#(match 'c ((not 'a 'b) 'y) (_ 'n)))

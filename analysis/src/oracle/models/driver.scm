;; Tries procedures on a spread of arguments, and prints what the calls that succeed did.
;;
;; Before this file come one implementation's `lookup`, `attempt` and `describe-own`, the shared
;; `seen`, `note` and `mark!`, and then `samples`, a vector of thunks, and `subjects`, a list of
;; (name fewest most). A line of output is (name (sample ...) results seen arguments marked),
;; where `marked` is the arguments once the results have been overwritten.

(define (describe x depth)
  (define (part y) (describe y (- depth 1)))
  (define (text tag string)
    (if (every-char? (lambda (c) (and (char<=? #\space c #\z) (not (char=? c #\\)))) string)
        (list tag string)
        (list tag)))
  (cond ((= depth 0) '(anything))
        ((describe-own x part))
        ((boolean? x) (list 'boolean (if x 1 0)))
        ((and (integer? x) (exact? x) (< -1000000 x 1000000)) (list 'number x))
        ((number? x) '(number))
        ((char? x) (list 'char (char->integer x)))
        ((string? x) (text 'string x))
        ((symbol? x) (text 'symbol (symbol->string x)))
        ((null? x) '(null))
        ((pair? x) (list 'pair (part (car x)) (part (cdr x))))
        ((vector? x) (cons 'vector (map part (vector->list x))))
        ((procedure? x) '(procedure))
        ((eof-object? x) '(eof))
        ((or (input-port? x) (output-port? x)) '(port))
        ((eq? x (when #f #f)) '(void))
        (else '(other))))

(define (every-char? holds? string)
  (let next ((chars (string->list string)))
    (or (null? chars) (and (holds? (car chars)) (next (cdr chars))))))

(define (up-to count)
  (do ((i (- count 1) (- i 1)) (all '() (cons i all))) ((< i 0) all)))

(define every-sample (up-to (vector-length samples)))

(define state 1)
(define (random-sample among)
  (set! state (modulo (* state 48271) 2147483647))
  (modulo state among))

(define (replace items position new)
  (if (= position 0)
      (cons new (cdr items))
      (cons (car items) (replace (cdr items) (- position 1) new))))

(define (try-subject report name procedure fewest most)
  ;; A call is printed only if it shows something new: a sample in its place, or a kind of result.
  (define known '())
  (define (new? fact) (and (not (member fact known)) (set! known (cons fact known)) #t))
  (define (call choice)
    (let ((arguments (map (lambda (i) ((vector-ref samples i))) choice)))
      (set! seen '())
      (let ((results (attempt (lambda () (call-with-values (lambda () (apply procedure arguments)) list)))))
        (and results
             (let ((outline (map (lambda (x) (if (boolean? x) x (car (describe x 1)))) results)))
               (when (memq #t (cons (new? outline) (map (lambda (i s) (new? (cons i s))) (up-to (length choice)) choice)))
                 (let* ((each (lambda () (map (lambda (x) (describe x 6)) arguments)))
                        (line (list name choice (describe results 7) (describe seen 7) (each))))
                   (attempt (lambda () (mark! results 4)))
                   (write (append line (list (each))) report)
                   (newline report)))
               #t)))))
  (define (vary choice)
    (for-each (lambda (position)
                (for-each (lambda (s) (call (replace choice position s))) every-sample))
              (up-to (length choice))))
  ;; Few arguments are tried in all ways. For more, a call that works is varied place by place.
  (do ((count fewest (+ count 1))) ((> count most))
    (set! known '())
    (case count
      ((0) (call '()))
      ((1) (vary '(0)))
      ((2) (for-each (lambda (a) (for-each (lambda (b) (call (list a b))) every-sample)) every-sample))
      (else
       (let search ((tries 0) (found 0))
         (when (and (< tries 600) (< found 3))
           (let* ((among (if (even? tries) 7 (vector-length samples)))
                  (choice (map (lambda (i) (random-sample among)) (up-to count)))
                  (works? (call choice)))
             (when works? (vary choice))
             (search (+ tries 1) (if works? (+ found 1) found)))))))))

(call-with-output-file "report"
  (lambda (report)
    (for-each (lambda (subject)
                (let ((procedure (attempt (lambda () (lookup (car subject))))))
                  (when (procedure? procedure)
                    (display (car subject) (current-error-port))
                    (newline (current-error-port))
                    (apply try-subject report (car subject) procedure (cdr subject)))))
              subjects)))

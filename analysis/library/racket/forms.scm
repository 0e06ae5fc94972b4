;; Racket's derived forms, and those of rackunit.

;;; Binding and control

(define-syntax local
  (syntax-rules ()
    ((_ (definition ...) body ...) (let () definition ... (let () body ...)))))

(define-syntax block
  (syntax-rules ()
    ((_ form ...) (when #t (void) form ...))))

(define-syntax #%expression
  (syntax-rules ()
    ((_ value) (let () value))))

(define-syntax #%app
  (syntax-rules ()
    ((_ operator operand ...) (operator operand ...))))

(define-syntax #%plain-app
  (syntax-rules ()
    ((_ operator operand ...) (operator operand ...))))

(define-syntax #%declare
  (syntax-rules ()
    ((_ option ...) (begin))))

(define-syntax recur
  (syntax-rules ()
    ((_ . loop) (let . loop))))

(define-syntax thunk
  (syntax-rules ()
    ((_ body ...) (lambda () body ...))))

(define-syntax thunk*
  (syntax-rules ()
    ((_ body ...) (%unknown-of (lambda () body ...)))))

(define-syntax nand
  (syntax-rules ()
    ((_ test ...) (not (and test ...)))))

(define-syntax nor
  (syntax-rules ()
    ((_ test ...) (not (or test ...)))))

(define-syntax implies
  (syntax-rules ()
    ((_ premise conclusion) (if premise conclusion #t))))

(define-syntax set!-values
  (syntax-rules ()
    ((_ names value) (%set-values names () value))))

(define-syntax %set-values
  (syntax-rules ()
    ((_ () ((name new) ...) value) (let-values (((new ...) value)) (set! name new) ... (void)))
    ((_ (name more ...) (done ...) value) (%set-values (more ...) (done ... (name new)) value))))

(define-syntax parameterize*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ (binding more ...) body ...) (parameterize (binding) (parameterize* (more ...) body ...)))))

(define-syntax parameterize-break
  (syntax-rules ()
    ((_ on? body ...) (begin on? (let () body ...)))))

(define-syntax with-continuation-mark
  (syntax-rules ()
    ((_ key mark result) (begin (%escape key mark) result))))

(define-syntax with-handlers
  (syntax-rules ()
    ((_ clauses body ...) (%with-handlers clauses () body ...))))

(define-syntax with-handlers*
  (syntax-rules ()
    ((_ clauses body ...) (%with-handlers clauses () body ...))))

(define-syntax %with-handlers
  (syntax-rules ()
    ((_ () ((wanted? handle) ...) body ...)
     (%try (lambda () (%contract-failure) body ...)
           (lambda (raised) (cond ((wanted? raised) (handle raised)) ... (else (%reraise raised))))))
    ((_ ((predicate handler) more ...) (done ...) body ...)
     (let ((wanted? predicate) (handle handler))
       (%with-handlers (more ...) (done ... (wanted? handle)) body ...)))))

(define-syntax lazy
  (syntax-rules ()
    ((_ body ...) (delay (force (let () body ...))))))

(define-syntax delay/sync
  (syntax-rules ()
    ((_ body ...) (delay (let () body ...)))))

(define-syntax stream-cons
  (syntax-rules ()
    ((_ #:eager first #:eager rest) (let ((head first) (tail rest)) (stream-cons head tail)))
    ((_ #:eager first rest) (let ((head first)) (stream-cons head rest)))
    ((_ first #:eager rest) (let ((tail rest)) (stream-cons first tail)))
    ((_ first rest) (%stream-cons (delay first) (delay rest)))))

(define-syntax stream
  (syntax-rules ()
    ((_) empty-stream)
    ((_ first more ...) (stream-cons first (stream more ...)))))

(define-syntax generator
  (syntax-rules ()
    ((_ formals body ...) (%unknown-of (lambda formals body ...)))))

(define-syntax in-generator
  (syntax-rules ()
    ((_ #:arity count body ...) (in-generator body ...))
    ((_ body ...) (%unknown-of (lambda () body ...)))))

(define-syntax begin-encourage-inline
  (syntax-rules ()
    ((_ form ...) (begin form ...))))

(define-syntax define-inline
  (syntax-rules ()
    ((_ . definition) (define . definition))))

(define-syntax #%variable-reference
  (syntax-rules ()
    ((_ . variable) (%other))))

(define-syntax %log
  (syntax-rules ()
    ((_ part ...) (when (%boolean) part ... (void)))))

(define-syntax define-runtime-path
  (syntax-rules ()
    ((_ name path) (define name (begin path (%other))))))

(define-syntax %define-log
  (syntax-rules ()
    ((_ name) (define-syntax name (syntax-rules () ((_ . parts) (%log . parts)))))))

(define-syntax log-fatal (syntax-rules () ((_ part ...) (%log part ...))))
(define-syntax log-error (syntax-rules () ((_ part ...) (%log part ...))))
(define-syntax log-warning (syntax-rules () ((_ part ...) (%log part ...))))
(define-syntax log-info (syntax-rules () ((_ part ...) (%log part ...))))
(define-syntax log-debug (syntax-rules () ((_ part ...) (%log part ...))))

;;; The relatives of `match`

(define-syntax match-lambda
  (syntax-rules ()
    ((_ clause ...) (lambda (value) (match value clause ...)))))

(define-syntax match-lambda*
  (syntax-rules ()
    ((_ clause ...) (lambda arguments (match arguments clause ...)))))

(define-syntax match-lambda**
  (syntax-rules ()
    ((_ (patterns . body) clause ...) (%with-names patterns () (%match-lambda (patterns . body) clause ...)))))

(define-syntax %match-lambda
  (syntax-rules ()
    ((_ names clause ...) (lambda names (match* names clause ...)))))

(define-syntax match/values
  (syntax-rules ()
    ((_ producer clause ...) (call-with-values (lambda () producer) (match-lambda** clause ...)))))

;; Makes a name for each of some things, and hands the names to a macro.
(define-syntax %with-names
  (syntax-rules ()
    ((_ () names (macro . operands)) (macro names . operands))
    ((_ (thing . more) (name ...) use) (%with-names more (name ... argument) use))))

(define-syntax match-let
  (syntax-rules ()
    ((_ ((pattern value) ...) body ...) (match* (value ...) ((pattern ...) body ...)))))

(define-syntax match-let*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((pattern value) more ...) body ...) (match value (pattern (match-let* (more ...) body ...))))))

(define-syntax match-let*-values
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((patterns producer) more ...) body ...)
     (match/values producer (patterns (match-let*-values (more ...) body ...))))))

(define-syntax match-letrec
  (syntax-rules ()
    ((_ ((pattern value) ...) body ...) (let () (match-define pattern value) ... (let () body ...)))))

(define-syntax match-define-values
  (syntax-rules ()
    ((_ (pattern ...) producer) (match-define (list pattern ...) (call-with-values (lambda () producer) list)))))

;;; Contracts. They are taken to check values, and not to change them.

;; The procedure is made by this macro, so it is never inlined, which would drop its checks.
(define-syntax define/contract
  (syntax-rules ()
    ((_ (name . formals) contract #:freevar variable other . body)
     (begin (%escape-later other) (define/contract (name . formals) contract . body)))
    ((_ (name . formals) contract . body)
     (begin (%under-contract contract) (define (name . formals) (%may-fail) . body)))
    ((_ name contract value)
     (define name (%contracted contract value)))))

(define (%may-fail) (when (%boolean) (%fail)))

(define (%contracted contract value)
  (%escape contract)
  (if (procedure? value) (%either value (%unknown-of value)) value))

(define-syntax recursive-contract
  (syntax-rules ()
    ((_ contract option ...) (%unknown-of (lambda () contract)))))

;;; Tests. A failure in one does not stop the next.

(define-syntax %test
  (syntax-rules ()
    ((_ body ...) (when (%boolean) body ... (void)))))

(define-syntax test-begin (syntax-rules () ((_ body ...) (when (%boolean) (void) body ...))))
(define-syntax test-case (syntax-rules () ((_ name body ...) (begin name (test-begin body ...)))))

(define-syntax test-suite
  (syntax-rules ()
    ((_ name #:before before . more) (begin (%escape before) (test-suite name . more)))
    ((_ name #:after after . more) (begin (%escape after) (test-suite name . more)))
    ((_ name test ...) (%unknown-of name (lambda () test ... (void))))))

(define-syntax define-test-suite
  (syntax-rules ()
    ((_ name . tests) (define name (test-suite "" . tests)))))

(define-syntax with-check-info
  (syntax-rules ()
    ((_ ((name value) ...) body ...) (let () name ... value ... (let () body ...)))))

(define-syntax check-match
  (syntax-rules ()
    ((_ value pattern) (%test (match value (pattern (void)) (_ (void)))))
    ((_ value pattern test) (%test (match value (pattern test (void)) (_ (void)))))))

(define (check-pred wanted? value . message) (%test (wanted? value)))
(define (check same? one other . message) (%test (same? one other)))
(define (check-not-exn thunk . message) (%test (thunk)))

(define (check-exn expected thunk . message)
  (%try (lambda () (thunk) (void))
        (lambda (raised) (when (procedure? expected) (%test (expected raised))))))

(define (test-exn name expected thunk) (check-exn expected thunk))

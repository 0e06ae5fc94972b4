;; Guile's core, and its `ice-9` modules.

;;; Forms

(define-syntax define-inlinable
  (syntax-rules ()
    ((_ . definition) (define . definition))))

(define-syntax define-once
  (syntax-rules ()
    ((_ name value) (define name (%either value (%unknown))))))

(define-syntax false-if-exception
  (syntax-rules ()
    ((_ value) (%try (lambda () value) (lambda (raised) #f)))
    ((_ value #:warning message ...) (%try (lambda () value) (lambda (raised) message ... #f)))))

(define-syntax with-mutex
  (syntax-rules ()
    ((_ mutex body ...) (let () mutex body ...))))

(define-syntax start-stack
  (syntax-rules ()
    ((_ tag value) (begin tag value))))

(define-syntax begin-deprecated
  (syntax-rules ()
    ((_ form ...) (begin form ...))))

(define-syntax current-source-location
  (syntax-rules ()
    ((_) (%unknown))))

(define-syntax match-lambda
  (syntax-rules ()
    ((_ clause ...) (lambda (value) (match value clause ...)))))

(define-syntax match-lambda*
  (syntax-rules ()
    ((_ clause ...) (lambda arguments (match arguments clause ...)))))

(define-syntax match-let
  (syntax-rules ()
    ((_ ((pattern value) ...) body ...) (match* (value ...) ((pattern ...) body ...)))
    ((_ name ((pattern value) ...) body ...)
     (let ()
       (define (name . arguments) (match arguments ((pattern ...) body ...)))
       (name value ...)))))

(define-syntax match-let*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((pattern value) more ...) body ...) (match value (pattern (match-let* (more ...) body ...))))))

(define *unspecified* (if #f #f))

;;; Fluids

(define-record-type fluid (%make-fluid value) fluid? (value fluid-ref fluid-set!))

(define* (make-fluid #:optional (value #f)) (%make-fluid value))

(define (with-fluid* fluid value thunk)
  (fluid-set! fluid value)
  (thunk))

(define-syntax with-fluids
  (syntax-rules ()
    ((_ ((fluid value) ...) body ...) (let () (fluid-set! fluid value) ... (let () body ...)))))

;;; Exceptions

;; What `throw` raises. Guile's own failures reach a `catch` under the keys listed below.
(define-record-type exception (%make-thrown key arguments) %thrown?
  (key %thrown-key) (arguments %thrown-arguments))

(define (throw key . arguments) (raise-exception (%make-thrown key arguments)))

(define (%handle handler wanted raised)
  (define (from-elsewhere) (apply handler (if (symbol? wanted) wanted (%symbol)) (%unknown-of raised)))
  (cond ((%record? raised)
         (cond ((not (%thrown? raised)) (from-elsewhere))
               ((eq? wanted #t) (apply handler (%thrown-key raised) (%thrown-arguments raised)))
               ((eq? wanted (%thrown-key raised)) (apply handler wanted (%thrown-arguments raised)))
               (else (%none))))
        ((memq wanted '(#t %exception misc-error wrong-type-arg wrong-number-of-args out-of-range
                        system-error numerical-overflow keyword-argument-error unbound-variable
                        read-error decoding-error encoding-error regular-expression-syntax
                        goops-error stack-overflow match-error quit))
         (from-elsewhere))
        (else (%none))))

(define (catch wanted thunk handler)
  (%try thunk
        (lambda (raised)
          (%either (%handle handler wanted raised) (if (eq? wanted #t) (%none) (%reraise raised))))))

(define* (with-exception-handler handler thunk #:key (unwind? #f) (unwind-for-type #t))
  (cond ((not unwind?) (%with-exception-handler handler thunk))
        ((eq? unwind-for-type #t) (%try thunk handler))
        (else (%try thunk (lambda (raised) (%either (handler raised) (%reraise raised)))))))

(define (with-throw-handler wanted thunk handler)
  (%with-exception-handler (lambda (raised) (%either (%handle handler wanted raised) #f) (%reraise raised))
                           thunk))

;;; Procedures

(define (and=> value f) (and value (f value)))

(define (const . results) (lambda arguments (apply values results)))

(define (and-map f items) (andmap f items))
(define (or-map f items) (ormap f items))
(define (sort-list items less?) (%sorted-list less? items))

(define (with-output-to-port port thunk) (thunk))
(define (with-error-to-port port thunk) (thunk))
(define (with-input-from-port port thunk) (thunk))

;; Guile's core gives these names other meanings than the reports and SRFI 1 do.
(define (list-index items item) (%either (%number) #f))
(define (string-map f text . range) (list->string (map f (string->list text))))
(define (string-for-each visit text . range) (for-each visit (string->list text)))
(define (make-promise thunk) (delay (thunk)))

;;; Hash tables

(define (hash-for-each visit table) (%hash-for-each visit table))
(define (hash-map->list f table) (%hash-map f table))
(define (hash-fold f initial table) (%hash-fold f initial table))

(define (hash-count wanted? table)
  (%hash-for-each wanted? table)
  (%number))

;;; Strings

(define (string-split text criterion)
  (%try-characters criterion)
  (cons (%string) (%list-of (%string))))

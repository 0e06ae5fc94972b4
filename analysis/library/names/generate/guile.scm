;; Lists the exports of Guile's modules, in the form that tables.py reads.

(use-modules (ice-9 ftw) (srfi srfi-1) (system vm program))

(define (modules-in . folder)
  (filter-map (lambda (file)
                (and (string-suffix? ".scm" file)
                     (append folder (list (string->symbol (string-drop-right file 4))))))
              (scandir (string-join (cons (%library-dir) (map symbol->string folder)) "/"))))

;; These are parts of the core or of other modules, or they change the process that loads them.
(define excluded
  '(boot-9 psyntax psyntax-pp eval read quasisyntax match.upstream networking posix r6rs-libraries
    r7rs-libraries readline slib srfi-88 srfi-10 deprecated occam-channel))

(define modules
  (append '((guile) (rnrs) (rnrs bytevectors) (rnrs io ports) (srfi srfi-9 gnu) (srfi srfi-4 gnu)
            (system foreign) (system base compile) (system base pmatch) (system syntax))
          (remove (lambda (name) (memq (last name) excluded))
                  (append-map modules-in '(ice-9 srfi)))
          (append-map modules-in '(scheme web))
          '((sxml simple) (sxml match) (sxml xpath) (oop goops))))

(define (arity procedure)
  (let ((clauses (if (program? procedure) (program-arguments-alists procedure) '())))
    (define (count key clause) (length (assq-ref clause key)))
    (define (open? clause)
      (or (assq-ref clause 'rest) (assq-ref clause 'allow-other-keys?)
          (pair? (assq-ref clause 'keyword))))
    (if (null? clauses)
        "0-"
        (format #f "~a-~a"
                (apply min (map (lambda (clause) (count 'required clause)) clauses))
                (if (any open? clauses)
                    ""
                    (apply max (map (lambda (clause)
                                      (+ (count 'required clause) (count 'optional clause)))
                                    clauses)))))))

;; An inlinable procedure is exported as syntax, so ask for the name's value.
(define (kind variable)
  (let ((scratch (make-fresh-user-module)))
    (module-add! scratch 'it variable)
    (catch #t
      (lambda ()
        (let ((value (eval 'it scratch)))
          (cond ((procedure? value) (arity value))
                ((macro? value) "macro")
                (else "value"))))
      (lambda _ (if (variable-bound? variable) "macro" "value")))))

(define identities (make-hash-table))

(define (list-exports name interface)
  (module-for-each
   (lambda (symbol variable)
     (unless (hashq-ref identities variable)
       (hashq-set! identities variable (format #f "~a\t~a ~a" (kind variable) name symbol)))
     (format #t "~a\t~a\t~a\n" (string-join (map symbol->string name)) (symbol->string symbol)
             (hashq-ref identities variable)))
   interface)
  (for-each (lambda (used) (list-exports name used)) (module-uses interface)))

(set-port-encoding! (current-output-port) "UTF-8")
(for-each (lambda (name) (list-exports name (resolve-interface name))) modules)

;; Lists MIT Scheme's global names, in the form that tables.py reads.

(define (kind name)
  (case (environment-reference-type system-global-environment name)
    ((macro) "macro")
    ((normal)
     (let ((value (environment-lookup system-global-environment name)))
       (if (procedure? value)
           (let* ((arity (procedure-arity value))
                  (most (procedure-arity-max arity)))
             (string (procedure-arity-min arity) "-" (or most "")))
           "value")))
    ;; It is not assigned until its option is loaded.
    (else "unset")))

(for-each (lambda (name)
            (let ((text (symbol->string name)))
              (write-string (string "mit\t" text "\t" (kind name) "\t" text "\n"))))
          (environment-bound-names system-global-environment))
(exit 0)

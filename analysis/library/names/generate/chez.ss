;; Lists the exports of Chez Scheme's libraries, in the form that tables.py reads.

(define (kind name library)
  (guard (_ (else "macro"))
    (let ((value (eval name library)))
      (if (procedure? value)
          (let ((mask (procedure-arity-mask value)))
            (format "~a-~a" (bitwise-first-bit-set mask)
                    (if (positive? mask) (- (bitwise-length mask) 1) "")))
          "value"))))

(for-each
 (lambda (name)
   (when (or (eq? (car name) 'rnrs) (equal? name '(chezscheme)))
     (let ((library (environment name)))
       (for-each (lambda (export)
                   (printf "~{~a~^ ~}\t~a\t~a\t~a\n" name export (kind export library) export))
                 (library-exports name)))))
 (library-list))

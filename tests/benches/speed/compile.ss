;; chezscheme --script compile.ss FILE RUNS
;; Prints the seconds that each run of Chez Scheme's compiler takes on a program.

(define (compile-seconds file)
  (let-values ([(object object-bytes) (open-bytevector-output-port)])
    (let ([start (real-time)])
      ;; The compiler's warnings about the program are not part of the result.
      (parameterize ([console-error-port (open-output-string)])
        (call-with-input-file file (lambda (source) (compile-port source object))))
      (/ (- (real-time) start) 1000.0))))

(let ([file (car (command-line-arguments))]
      [runs (string->number (cadr (command-line-arguments)))])
  (do ([run 0 (+ run 1)]) ((= run runs))
    (printf "~f~%" (compile-seconds file))))

#lang racket/base
;; racket read.rkt FOLDER RUNS
;; Prints the seconds that each warm run of Racket's reader takes on the modules under a folder.

(require syntax/modread "runs.rkt")

(define (read-module file)
  (with-input-from-file file
    (λ ()
      (port-count-lines! (current-input-port))
      (with-module-reading-parameterization read-syntax))))

(print-runs
 (λ (folder)
   (for ([file (in-directory folder)] #:when (regexp-match? #rx"[.]rkt$" file))
     (read-module file))))

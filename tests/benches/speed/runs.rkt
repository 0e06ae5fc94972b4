#lang racket/base

(provide print-runs)

;; Applies `work` to the path on the command line: once to load what it needs, then against the
;; clock, as often as the second argument says.
(define (print-runs work)
  (define-values (path runs) (vector->values (current-command-line-arguments)))
  (work (string->path path))
  (for ([_ (in-range (string->number runs))])
    (define-values (_results _processor milliseconds _collector)
      (time-apply work (list (string->path path))))
    (displayln (/ milliseconds 1000.0))))

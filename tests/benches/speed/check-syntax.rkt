#lang racket/base
;; racket check-syntax.rkt FILE RUNS
;; Prints the seconds that each warm run of DrRacket's Check Syntax takes on a module.

(require drracket/check-syntax "runs.rkt")

(print-runs show-content)

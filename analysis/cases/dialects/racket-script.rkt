#lang racket
(define-logger job)
(struct/contract task ([name string?]))
(define output #f)
(define inputs
  (command-line
   #:program "job"
   #:once-each [("-o" "--output") file "Where to write" (set! output file)]
   #:args files files))
(log-job-info "starting")
(for ([input inputs]) (list #|? values string|#(task-name (task input)) #|? values #f string|#output))

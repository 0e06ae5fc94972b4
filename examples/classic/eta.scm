;; An identity procedure that makes a call before it returns, so the last call site
;; no longer says who is waiting.
(define (pause) 'paused)

(define (pass value)
  (pause)
  value)

(let* ((kept ((pass (lambda (left) left)) #t))
       (dropped ((pass (lambda (right) right)) #f)))
  (list kept dropped))

(define (break) 'mine)
(define r (while #t (break 5)))
(write #|? covers 5|#r)

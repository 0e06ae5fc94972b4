(use-modules (ice-9 match))
(define c (list (lambda () 'old)))
(match c (((set! s)) (s (lambda () 'new))))
(write #|? no-inline|#((car c)))

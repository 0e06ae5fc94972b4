(define (continue) (display "mine"))
(define (g) (continue))
(let ((i 0)) (while (< i 2) (set! i (+ i 1)) #|? no-inline|#(g)))

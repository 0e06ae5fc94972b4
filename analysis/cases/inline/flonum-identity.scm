(define (same x) (eq? x x))
(write #|? inline|#(same 2.5))

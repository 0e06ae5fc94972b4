(use-modules (ice-9 match))
(define c (list 1))
(match c (((set! s)) (s "z")))
(write (string-length #|? covers "z"|#(car c)))

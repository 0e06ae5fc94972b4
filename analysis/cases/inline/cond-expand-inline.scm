(import (scheme base) (scheme write))
(cond-expand (guile (define (f) 'guile)) (else (define (f) 'other)))
(write #|? no-inline|#(f))

(import (rnrs))
(define lone (vector 1))
(vector-set! (vector-sort < lone) 0 'a)
(list #|? values 1 a|#(vector-ref lone 0))

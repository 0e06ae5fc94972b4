(import (rnrs))
(define (mk) (define-record-type t (nongenerative uid1) (fields a)) (make-t 1))
(define (get r) (define-record-type t (nongenerative uid1) (fields a)) (t-a r))
(write #|? covers 1|#(get (mk)))

;; Order is not followed, so each parameter seems to be the converter of both.
(define converters (vector (lambda (value) value)))
(define a (make-parameter 1 (vector-ref converters 0)))
(define b (make-parameter 2 (vector-ref converters 0)))
(vector-set! converters 0 a)
(vector-set! converters 0 b)
(parameterize ((a 3))
  (let ((current (a))) #|? covers 3|#current))

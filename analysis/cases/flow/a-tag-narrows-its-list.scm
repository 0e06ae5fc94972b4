(define (tagged? form tag) (and (pair? form) (eq? (car form) tag)))
(define-record-type item (make-item kind value) item? (kind item-kind) (value item-value))

(define form (if (read) (list 'num 1) (list 'text "a")))
(if (eq? (car form) 'num) #|? values 1|#(cadr form) #|? values "a"|#(cadr form))
(case (car form) ((text) #|? values "a"|#(cadr form)) (else #|? values 1|#(cadr form)))
(when (tagged? form 'text) #|? values "a"|#(cadr form))
(when (number? (cadr form)) #|? values num|#(car form))

(define one (if (read) (make-item 'num 2) (make-item 'text "b")))
(when (eq? (item-kind one) 'num) #|? values 2|#(item-value one))

;; A tag that is overwritten may be either.
(define other (list 'text "c"))
(set-car! other 'num)
(let ((form (if (read) (list 'num 3) other)))
  (when (eq? (car form) 'num) #|? values 3 "c"|#(cadr form)))

(define (tester whole)
  (let ((tag (car whole)))
    (lambda () (if (eq? tag 'num) #|? values num|#tag #|? values text|#tag))))
((tester form))

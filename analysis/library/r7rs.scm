;;; The procedures of R7RS-small that call other procedures, and a few that every Scheme has.
;;;
;;; The flow analysis enters these as it does the user's code, anew at each use, and the tests'
;;; interpreter runs them. So they are exact, and shaped for precision: the common numbers of lists
;;; have clauses of their own, which need no `apply`.

;;; Lists

(define map
  (case-lambda
    ((procedure items)
     (let next ((items items))
       (if (null? items)
           '()
           (let ((head (procedure (car items))))
             (cons head (next (cdr items)))))))
    ((procedure as bs)
     (let next ((as as) (bs bs))
       (cond ((null? as) '())
             ((null? bs) '())
             (else (let ((head (procedure (car as) (car bs))))
                     (cons head (next (cdr as) (cdr bs))))))))
    ((procedure as bs cs)
     (let next ((as as) (bs bs) (cs cs))
       (cond ((null? as) '())
             ((null? bs) '())
             ((null? cs) '())
             (else (let ((head (procedure (car as) (car bs) (car cs))))
                     (cons head (next (cdr as) (cdr bs) (cdr cs))))))))
    ((procedure items . more)
     (let next ((lists (cons items more)))
       (if (%any-null? lists)
           '()
           (let ((head (apply procedure (%cars lists))))
             (cons head (next (%cdrs lists)))))))))

(define for-each
  (case-lambda
    ((procedure items)
     (let next ((items items))
       (unless (null? items)
         (procedure (car items))
         (next (cdr items)))))
    ((procedure as bs)
     (let next ((as as) (bs bs))
       (unless (null? as)
         (unless (null? bs)
           (procedure (car as) (car bs))
           (next (cdr as) (cdr bs))))))
    ((procedure items . more)
     (let next ((lists (cons items more)))
       (unless (%any-null? lists)
         (apply procedure (%cars lists))
         (next (%cdrs lists)))))))

(define (%any-null? lists)
  (let next ((lists lists))
    (cond ((null? lists) #f)
          ((null? (car lists)) #t)
          (else (next (cdr lists))))))

(define (%cars lists)
  (let next ((lists lists))
    (if (null? lists) '() (cons (car (car lists)) (next (cdr lists))))))

(define (%cdrs lists)
  (let next ((lists lists))
    (if (null? lists) '() (cons (cdr (car lists)) (next (cdr lists))))))

;; R7RS leaves the order of a comparison's arguments open, and Guile's is not the usual one.
(define (%either-way same? one other)
  (if (%boolean) (same? one other) (same? other one)))

(define member
  (case-lambda
    ((wanted items)
     (let next ((items items))
       (cond ((null? items) #f)
             ((equal? wanted (car items)) items)
             (else (next (cdr items))))))
    ((wanted items same?)
     (let next ((items items))
       (cond ((null? items) #f)
             ((%either-way same? wanted (car items)) items)
             (else (next (cdr items))))))))

(define assoc
  (case-lambda
    ((key entries)
     (let next ((entries entries))
       (if (null? entries)
           #f
           (let ((entry (car entries)))
             (if (equal? key (car entry)) entry (next (cdr entries)))))))
    ((key entries same?)
     (let next ((entries entries))
       (if (null? entries)
           #f
           (let ((entry (car entries)))
             (if (%either-way same? key (car entry)) entry (next (cdr entries)))))))))

;; Chez Scheme takes the procedure first, and the others take it last.
(define (sort a b)
  (cond ((procedure? a) (%sort-list b a))
        ((vector? a) (list->vector (%sort-list (vector->list a) b)))
        ((string? a) (list->string (%sort-list (string->list a) b)))
        (else (%sort-list a b))))

;; An insertion sort, as it has the fewest procedures to analyse. It is stable.
(define (%sort-list items less?)
  (let next ((items items))
    (if (null? items)
        '()
        (let ((item (car items)))
          (let insert ((sorted (next (cdr items))))
            (if (and (pair? sorted) (less? (car sorted) item))
                (cons (car sorted) (insert (cdr sorted)))
                (cons item sorted)))))))

;;; Vectors and strings

(define vector-map
  (case-lambda
    ((procedure items) (list->vector (map procedure (vector->list items))))
    ((procedure as bs) (list->vector (map procedure (vector->list as) (vector->list bs))))
    ((procedure items . more)
     (list->vector (apply map procedure (vector->list items) (map vector->list more))))))

(define vector-for-each
  (case-lambda
    ((procedure items)
     (do ((index 0 (+ index 1))) ((>= index (vector-length items)))
       (procedure (vector-ref items index))))
    ((procedure as bs)
     (do ((index 0 (+ index 1))) ((>= index (min (vector-length as) (vector-length bs))))
       (procedure (vector-ref as index) (vector-ref bs index))))
    ((procedure items . more)
     (apply for-each procedure (vector->list items) (map vector->list more)))))

;;; Promises

;; `result` is the empty list until the promise is forced, and then a list of its value, or a
;; procedure that gives its values if there is not just one.
(define-record-type promise
  (%make-promise result thunk)
  promise?
  (result %promise-result %set-promise-result!)
  (thunk %promise-thunk))

(define (%delay thunk)
  (%make-promise '() thunk))

(define (make-promise value)
  (if (promise? value) value (%delay (lambda () value))))

(define (force promise)
  (if (promise? promise)
      (let ((result (%promise-result promise)))
        (cond ((pair? result) (car result))
              ((procedure? result) (result))
              (else
               (call-with-values (%promise-thunk promise)
                 (case-lambda
                   ;; The thunk may force this very promise, and then the first value to arrive stays.
                   ((value)
                    (let ((result (%promise-result promise)))
                      (cond ((pair? result) (car result))
                            (else (%set-promise-result! promise (cons value '()))
                                  value))))
                   (all (%set-promise-result! promise (lambda () (apply values all)))
                        (apply values all)))))))
      ;; Chez Scheme's promises are thunks.
      (if (and (procedure? promise) (%boolean)) (promise) promise)))

;;; Parameters

(define make-parameter
  (case-lambda
    ((value) (%make-parameter value #f))
    ((value convert) (%make-parameter (convert value) convert))))

;;; Ports

(define (call-with-port port procedure)
  (call-with-values (lambda () (procedure port))
    (case-lambda
      ((result) (close-port port) result)
      (results (close-port port) (apply values results)))))

(define (call-with-input-file file procedure . options)
  (call-with-port (open-input-file file) procedure))

(define (call-with-output-file file procedure . options)
  (call-with-port (open-output-file file) procedure))

(define (with-input-from-file file thunk)
  (call-with-input-file file
    (lambda (port) (%parameterize current-input-port port thunk))))

(define (with-output-to-file file thunk)
  (call-with-output-file file
    (lambda (port) (%parameterize current-output-port port thunk))))

(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

(define (with-output-to-string thunk)
  (call-with-output-string
    (lambda (port) (%parameterize current-output-port port thunk))))

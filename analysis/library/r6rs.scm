;; R6RS, and Chez Scheme.

;;; Lists and sorting

(define exists (%some))
(define for-all (%every))

(define (find wanted? items) (%find wanted? items))
(define (memp wanted? items) (%find-tail wanted? items))
(define (assp wanted? entries) (%find-entry wanted? entries))
(define (remp unwanted? items) (%sharing items (%reject unwanted? items)))

;; Chez Scheme does not copy what has only one item. MIT Scheme's `list-sort` has the same model.
(define (list-sort less? items)
  (if (and (pair? items) (null? (cdr items))) items (%sorted-list less? items)))

(define (sort less? items) (list-sort less? items))

(define (vector-sort less? items)
  (if (eqv? (vector-length items) 1) items (%sorted-vector less? items)))

(define (vector-sort! less? items) (%sort-vector! less? items))

;;; Hashtables

(define (hashtable-update! table key change default)
  (%hash-add! table key (change (%hash-ref table default))))

;;; Ports

(define (call-with-string-output-port write-to) (call-with-output-string write-to))

;;; Forms

(define-syntax endianness
  (syntax-rules ()
    ((_ name) 'name)))

(define-syntax buffer-mode
  (syntax-rules ()
    ((_ name) 'name)))

(define-syntax eol-style
  (syntax-rules ()
    ((_ name) 'name)))

(define-syntax error-handling-mode
  (syntax-rules ()
    ((_ name) 'name)))

(define-syntax file-options
  (syntax-rules ()
    ((_ option ...) (%unknown))))

(define-syntax rec
  (syntax-rules ()
    ((_ name value) (letrec ((name value)) name))))

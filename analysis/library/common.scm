;; What the dialects' models are written with, and what several dialects agree on.
;;
;; Unlike those of R7RS, these definitions are only ever analysed, never run. So they may leave a
;; choice open, with `%either`, or take any item of a list, with `%item`.

;;; Tools

(define-syntax %either
  (syntax-rules ()
    ((_ only) only)
    ((_ first more ...) (if (%boolean) first (%either more ...)))))

;; The values escape, but may use definitions that come later.
(define-syntax %escape-later
  (syntax-rules ()
    ((_ value ...) (%escape (lambda () (%escape value ...))))))

;; Runs the body any number of times.
(define-syntax %repeat
  (syntax-rules ()
    ((_ body ...) (let again () (when (%boolean) body ... (again))))))

;; A procedure of some fixed arguments and then one or two lists, which it walks in step. In `step`,
;; `(call f more …)` passes the current items to `f`, `(call (f first))` passes them after `first`,
;; and `(next state …)` goes on.
(define-syntax %over-lists
  (syntax-rules ()
    ((_ (fixed ...) . walk)
     (case-lambda
       ((fixed ... one) (%walk (one) . walk))
       ((fixed ... one two) (%walk (one two) . walk))))))

;; The end is tested for before each turn, so the initial state is a result only for an empty list.
(define-syntax %walk
  (syntax-rules ()
    ((_ (items ...) (call next) ((state initial) ...) at-end step)
     (let ((state initial) ...)
       (if (or (null? items) ...)
           at-end
           (let walk ((items items) ... (state state) ...)
             (let-syntax ((call (syntax-rules ()
                                  ((_ (f first)) (f first (car items) ...))
                                  ((_ f . more) (f (car items) ... . more))))
                          (next (syntax-rules ()
                                  ((_ . new)
                                   (let ((state . new) ... (items (cdr items)) ...)
                                     (if (or (null? items) ...) at-end (walk items ... state ...)))))))
               step)))))))

;;; Forms

(define-syntax begin0
  (syntax-rules ()
    ((_ first more ...) (call-with-values (lambda () first) (lambda all more ... (apply values all))))))

(define-syntax let/cc
  (syntax-rules ()
    ((_ name body ...) (call/cc (lambda (name) body ...)))))

(define-syntax let/ec
  (syntax-rules ()
    ((_ name body ...) (call/ec (lambda (name) body ...)))))

(define-syntax time
  (syntax-rules ()
    ((_ body ...) (let () body ...))))

;; A variable holds all that is ever assigned to it, so there is no need to put the old value back.
(define-syntax fluid-let
  (syntax-rules ()
    ((_ ((name value) ...) body ...) (let () (set! name value) ... (let () body ...)))))

;; MIT Scheme and CHICKEN take a message too, and give no useful value.
(define-syntax assert
  (syntax-rules ()
    ((_ test) (or test (error 'assert "failed")))
    ((_ test message ...) (unless test (error message ...)))))

;; What runs only during expansion is taken to run with the program too.
(define-syntax eval-when
  (syntax-rules ()
    ((_ situations form ...) (begin form ...))))

(define true #t)
(define false #f)

;; Guile's `while`, which a plain file may use too.
(define-syntax %while
  (syntax-rules ()
    ((_ break continue test body ...)
     (call/ec (lambda (leave)
                (let ((break (case-lambda (() (leave #t)) (results (apply leave results)))))
                  (let again ()
                    (and (call/ec (lambda (skip)
                                    (let ((continue (lambda () (skip #t))))
                                      (and test (let () body ... #t)))))
                         (again)))))))))

;;; Lists

(define (%filter keep? items)
  (let walk ((items items))
    (cond ((null? items) '())
          (else (let ((item (car items)))
                  (if (keep? item) (cons item (walk (cdr items))) (walk (cdr items))))))))

(define (%reject drop? items)
  (let walk ((items items))
    (cond ((null? items) '())
          (else (let ((item (car items)))
                  (if (drop? item) (walk (cdr items)) (cons item (walk (cdr items)))))))))

(define (%find wanted? items)
  (let walk ((items items))
    (and (not (null? items))
         (let ((item (car items)))
           (if (wanted? item) item (walk (cdr items)))))))

(define (%find-tail wanted? items)
  (let walk ((items items))
    (and (not (null? items))
         (if (wanted? (car items)) items (walk (cdr items))))))

(define (%find-entry wanted? entries)
  (%find (lambda (entry) (wanted? (car entry))) entries))

;; There is a comparison just if there are two items.
(define (%compare-items same? items)
  (when (and (pair? items) (pair? (cdr items)))
    (let again ()
      (same? (%item items) (%item items))
      (when (%boolean) (again)))))

(define (%sorted-list less? items)
  (%compare-items less? items)
  (reverse items))

(define (%sorted-vector less? items)
  (list->vector (%sorted-list less? (vector->list items))))

(define (%sort-vector! less? items)
  (vector-copy! items 0 (%sorted-vector less? items)))

;; `some` may share a tail with `items`, so what is written to it may be written to them. Saying so
;; keeps the other items out of the result.
(define (%sharing items some)
  (when (and (%boolean) (pair? some))
    (set-car! (%tail items) (%item some))
    (set-cdr! (%tail items) (%tail some)))
  some)

(define (filter keep? items) (%sharing items (%filter keep? items)))

(define (partition keep? items)
  (values (%sharing items (%filter keep? items)) (%sharing items (%reject keep? items))))

;; The last call is a tail call, which may give several values.
(define-syntax %some
  (syntax-rules ()
    ((_) (%over-lists (f) (call next) () #f (%either (call f) (or (call f) (next)))))))

(define-syntax %every
  (syntax-rules ()
    ((_) (%over-lists (f) (call next) ((last #t)) last
                      (%either (call f) (let ((last (call f))) (and last (next last))))))))

(define ormap (%some))
(define andmap (%every))

(define count (%over-lists (f) (call next) () (%number) (begin (call f) (next))))

;; The last list is not copied.
(define append-map
  (%over-lists (f) (call next) () '()
               (let* ((part (call f)) (rest (next)))
                 (if (null? rest) part (append part rest)))))

(define filter-map
  (%over-lists (f) (call next) () '() (let ((kept (call f))) (if kept (cons kept (next)) (next)))))

(define fold-left (%over-lists (f initial) (call next) ((sum initial)) sum (next (call (f sum)))))

;; Guile lines up lists of unequal lengths at their ends, so any two items may meet.
(define fold-right
  (case-lambda
    ((f initial items) (%walk (items) (call next) () initial (call f (next))))
    ((f initial one two) (let again () (%either initial (f (%item one) (%item two) (again)))))))

(define (identity value) value)

;;; Hash tables

(define (%hash-ref table otherwise) (%either (%hash-value table) otherwise))

(define (%hash-for-each visit table)
  (%repeat (visit (%hash-key table) (%hash-value table))))

(define (%hash-map f table)
  (map (lambda (entry) (f (car entry) (cdr entry))) (%hash-entries table)))

(define (%hash-fold f initial table)
  (let again ((sum initial))
    (%either sum (again (f (%hash-key table) (%hash-value table) sum)))))

;;; Ports

(define (call-with-input-string text read-from) (read-from (open-input-string text)))

(define (with-input-from-string text thunk) (thunk))

;;; Procedures

(define (%compose outer inner)
  (lambda arguments (call-with-values (lambda () (apply inner arguments)) outer)))

(define compose
  (case-lambda
    (() values)
    ((only) only)
    ((outer inner) (%compose outer inner))
    ((outer middle inner) (%compose outer (%compose middle inner)))))

(define (negate f) (lambda arguments (not (apply f arguments))))

;; The SRFIs, and what MIT Scheme and SICP add to the reports.

;;; SRFI 1: lists

(define fold (%over-lists (f initial) (call next) ((sum initial)) sum (next (call f sum))))

(define (reduce f default items)
  (if (null? items) default (fold f (car items) (cdr items))))

(define (reduce-left f default items)
  (if (null? items) default (fold-left f (car items) (cdr items))))

(define (reduce-right f default items)
  (if (null? items)
      default
      (let walk ((items items))
        (let ((more (cdr items)))
          (if (null? more) (car items) (f (car items) (walk more)))))))

(define (pair-fold f initial items)
  (let walk ((items items) (sum initial))
    (if (null? items) sum (walk (cdr items) (f items sum)))))

(define (pair-for-each visit items)
  (let walk ((items items))
    (unless (null? items) (visit items) (walk (cdr items)))))

(define unfold
  (case-lambda
    ((stop? item next seed) (unfold stop? item next seed (lambda (seed) '())))
    ((stop? item next seed tail)
     (let grow ((seed seed))
       (if (stop? seed) (tail seed) (cons (item seed) (grow (next seed))))))))

(define (unfold-right stop? item next seed)
  (let grow ((seed seed) (items '()))
    (if (stop? seed) items (grow (next seed) (cons (item seed) items)))))

(define (list-tabulate count item)
  (let grow () (%either '() (cons (item (%number)) (grow)))))

(define (make-initialized-vector count item) (list->vector (list-tabulate count item)))

(define map-in-order (%over-lists (f) (call next) () '() (cons (call f) (next))))

(define any (%some))
(define every (%every))

(define list-index (%over-lists (f) (call next) () #f (if (call f) (%number) (next))))

(define (find wanted? items) (%find wanted? items))

(define (find-tail wanted? items) (%find-tail wanted? items))

;; A plain file may mean R6RS's `remove`, which takes an item and not a predicate.
(define (remove unwanted items)
  (if (and (procedure? unwanted) (%boolean))
      (%sharing items (%reject unwanted items))
      (%without items)))

(define (filter! keep? items)
  (for-each keep? items)
  (%rearrange! items))

(define (remove! unwanted items)
  (when (procedure? unwanted) (for-each unwanted items))
  (%rearrange! items))

(define delete
  (case-lambda
    ((item items) (%without items))
    ((item items same?)
     (%repeat (same? item (%item items)))
     (%without items))))

(define delete-duplicates
  (case-lambda
    ((items) (%some-of items))
    ((items same?)
     (%compare-items same? items)
     (%some-of items))))

(define (take-while keep? items)
  (let walk ((items items))
    (if (and (pair? items) (keep? (car items))) (cons (car items) (walk (cdr items))) '())))

(define (drop-while skip? items)
  (let walk ((items items))
    (if (and (pair? items) (skip? (car items))) (walk (cdr items)) items)))

(define (span keep? items) (values (take-while keep? items) (drop-while keep? items)))

(define (break stop? items) (span (lambda (item) (not (stop? item))) items))

(define (concatenate lists) (apply append lists))

(define zip (%over-lists () (call next) () '() (cons (call list) (next))))

(define (lset-adjoin same? items . more) (lset-union same? items more))

(define (lset-union same? . lists)
  (let ((all (apply append lists)))
    (%repeat (same? (%item all) (%item all)))
    (let grow () (%either (%item lists) '() (cons (%item all) (grow))))))

(define (lset-intersection same? items . lists)
  (%repeat (same? (%item items) (%item (%item lists))))
  (%without items))

(define (lset-difference same? items . lists)
  (%repeat (same? (%item items) (%item (%item lists))))
  (%without items))

;;; Sorting. Chez Scheme takes the order first, and the others take it second.

(define (sort! one other)
  (define (sorted less? items)
    (cond ((vector? items) (%sort-vector! less? items) items)
          ((string? items) (%compare-items less? (string->list items)) items)
          (else (%compare-items less? items) (%rearrange! items))))
  (if (and (procedure? one) (not (procedure? other))) (sorted one other) (sorted other one)))

(define (stable-sort items less?) (sort items less?))

;;; SRFIs 2, 8, 26 and 31: forms

(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () body ...) (let () body ...))
    ((_ ((name value))) (let ((name value)) name))
    ((_ ((test))) test)
    ((_ (name)) name)
    ((_ ((name value) more ...) body ...) (let ((name value)) (and name (and-let* (more ...) body ...))))
    ((_ ((test) more ...) body ...) (and test (and-let* (more ...) body ...)))
    ((_ (name more ...) body ...) (and name (and-let* (more ...) body ...)))))

(define-syntax receive
  (syntax-rules ()
    ((_ formals producer body ...) (let-values ((formals producer)) body ...))))

(define-syntax cut
  (syntax-rules ()
    ((_ slot ...) (%cut now () () () slot ...))))

(define-syntax cute
  (syntax-rules ()
    ((_ slot ...) (%cut early () () () slot ...))))

;; Gathers the bindings to make early, the parameters, and the call.
(define-syntax %cut
  (syntax-rules (<> <...> early)
    ((_ when bindings parameters call) (let bindings (lambda parameters call)))
    ((_ when bindings (parameter ...) (part ...) <...>)
     (let bindings (lambda (parameter ... . more) (apply part ... more))))
    ((_ when bindings (parameter ...) (part ...) <> slot ...)
     (%cut when bindings (parameter ... hole) (part ... hole) slot ...))
    ((_ early (binding ...) parameters (part ...) value slot ...)
     (%cut early (binding ... (fixed value)) parameters (part ... fixed) slot ...))
    ((_ when bindings parameters (part ...) value slot ...)
     (%cut when bindings parameters (part ... value) slot ...))))

(define-syntax rec
  (syntax-rules ()
    ((_ (name . formals) body ...) (let () (define (name . formals) body ...) name))
    ((_ name value) (letrec ((name value)) name))))

;;; SRFI 13: strings. A criterion is a character, a set of them, or a predicate.

(define (%try-characters criterion)
  (when (procedure? criterion) (%repeat (criterion (%char)))))

(define (%string-search criterion)
  (%try-characters criterion)
  (%either (%number) #f))

(define (string-index text criterion . range) (%string-search criterion))
(define (string-index-right text criterion . range) (%string-search criterion))
(define (string-rindex text criterion . range) (%string-search criterion))
(define (string-skip text criterion . range) (%string-search criterion))
(define (string-skip-right text criterion . range) (%string-search criterion))

(define (string-count text criterion . range)
  (%try-characters criterion)
  (%number))

(define (string-any criterion text . range)
  (if (procedure? criterion) (any criterion (string->list text)) (%boolean)))

(define (string-every criterion text . range)
  (if (procedure? criterion) (every criterion (string->list text)) (%boolean)))

(define (%string-by options)
  (for-each %try-characters options)
  (%string))

(define (string-trim text . options) (%string-by options))
(define (string-trim-right text . options) (%string-by options))
(define (string-trim-both text . options) (%string-by options))
(define (string-filter . options) (%string-by options))
(define (string-delete . options) (%string-by options))

(define (string-fold f initial text . range) (fold f initial (string->list text)))

(define (string-fold-right f initial text . range) (fold f initial (string->list text)))

(define (string-tabulate character count)
  (%repeat (character (%number)))
  (%string))

(define (srfi/13:string-map f text . range) (list->string (map f (string->list text))))

(define (srfi/13:string-for-each visit text . range) (for-each visit (string->list text)))

;;; SRFI 69: hash tables

(define hash-table-ref
  (case-lambda
    ((table key) (%hash-value table))
    ((table key fail) (%either (%hash-value table) (fail)))
    ;; Guile ignores `succeed`.
    ((table key fail succeed) (%either (%hash-value table) (succeed (%hash-value table)) (fail)))))

(define hash-table-update!
  (case-lambda
    ((table key change) (%hash-add! table key (change (%hash-value table))))
    ((table key change fail) (%hash-add! table key (change (%either (%hash-value table) (fail)))))))

(define (hash-table-update!/default table key change default)
  (%hash-add! table key (change (%hash-ref table default))))

(define (hash-table-walk table visit) (%hash-for-each visit table))

;; MIT Scheme and SRFI 69 take the table first, and SRFI 125 takes it last.
(define (hash-table-fold one other last)
  (if (procedure? other) (%hash-fold other last one) (%unknown-of one other last)))

;;; MIT Scheme and SICP

(define nil '())
(define the-empty-stream '())

(define-syntax cons-stream
  (syntax-rules ()
    ((_ first rest) (cons first (delay rest)))))

(define (stream-car stream) (car stream))
(define (stream-cdr stream) (force (cdr stream)))
(define (stream-first stream) (car stream))
(define (stream-rest stream) (force (cdr stream)))

(define (stream-tail stream count)
  (let walk ((stream stream)) (%either stream (walk (force (cdr stream))))))

(define (stream-ref stream index) (car (stream-tail stream index)))

(define (stream-head stream count)
  (let walk ((stream stream))
    (%either '() (cons-stream (car stream) (walk (force (cdr stream)))))))

(define (stream->list stream . limit)
  (let walk ((stream stream))
    (%either '() (cons (car stream) (walk (force (cdr stream)))))))

(define (list->stream items)
  (let walk ((items items))
    (if (null? items) '() (cons-stream (car items) (walk (cdr items))))))

(define (stream . items) (list->stream items))

(define (stream-filter keep? stream)
  (let walk ((stream stream))
    (cond ((null? stream) '())
          ((keep? (car stream)) (cons-stream (car stream) (walk (force (cdr stream)))))
          (else (walk (force (cdr stream)))))))

(define stream-map
  (case-lambda
    ((f stream)
     (let walk ((stream stream))
       (if (null? stream) '() (cons-stream (f (car stream)) (walk (force (cdr stream)))))))
    ((f one other)
     (let walk ((one one) (other other))
       (if (or (null? one) (null? other))
           '()
           (cons-stream (f (car one) (car other)) (walk (force (cdr one)) (force (cdr other)))))))))

(define (stream-for-each visit stream)
  (let walk ((stream stream))
    (unless (null? stream) (visit (car stream)) (walk (force (cdr stream))))))

(define-syntax define-integrable
  (syntax-rules ()
    ((_ . definition) (define . definition))))

(define-syntax declare
  (syntax-rules ()
    ((_ . declarations) (begin))))

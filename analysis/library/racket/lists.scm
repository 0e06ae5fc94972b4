;; Racket's lists, vectors, strings and procedures.

(define null '())
(define empty '())
(define eof (eof-object))
(define pi (%number))

;;; Lists

(define foldl (%over-lists (f initial) (call next) ((sum initial)) sum (next (call f sum))))
(define foldr (%over-lists (f initial) (call next) () initial (call f (next))))

;; Pairs are immutable, so it does not matter which are shared.
(define (filter keep? items) (%filter keep? items))
(define (partition keep? items) (values (%filter keep? items) (%reject keep? items)))

(define (filter-not unwanted? items) (%reject unwanted? items))
(define (findf wanted? items) (%find wanted? items))
(define (memf wanted? items) (%find-tail wanted? items))
(define (assf wanted? entries) (%find-entry wanted? entries))
(define (remf unwanted? items) (%find-tail unwanted? items) (%some-items items))
(define (remf* unwanted? items) (%reject unwanted? items))

(define remove
  (case-lambda
    ((item items) (remq item items))
    ((item items same?) (remf (lambda (other) (same? item other)) items))))

(define (remove* unwanted items [same? #f])
  (when same? (%repeat (same? (%item unwanted) (%item items))))
  (remq unwanted items))

;; A lone item is compared with nothing, so its key is not asked for.
(define (%compare-keys same? key items)
  (when (and (pair? items) (pair? (cdr items)))
    (%compare-items same? (if key (map key items) items))))

(define (remove-duplicates items [same? equal?] #:key [key #f])
  (%compare-keys same? key items)
  (reverse items))

(define (check-duplicates items [same? equal?] #:key [key values] #:default [default #f])
  (%compare-items same? (map key items))
  (%either (%item items) (%fallback default)))

(define (sort items less? #:key [key #f] #:cache-keys? [cache? #f])
  (when (and key cache?) (for-each key items))
  (%compare-keys less? key items)
  (reverse items))

(define (quicksort items less?) (%sorted-list less? items))

(define (build-list count item)
  (let grow () (%either '() (cons (item (%number)) (grow)))))

(define (htdp:build-list count item) (build-list count item))

(define (takef items keep?)
  (let walk ((items items))
    (if (and (pair? items) (keep? (car items))) (cons (car items) (walk (cdr items))) '())))

(define (dropf items skip?)
  (let walk ((items items))
    (if (and (pair? items) (skip? (car items))) (walk (cdr items)) items)))

(define (splitf-at items keep?) (values (takef items keep?) (dropf items keep?)))

(define (argmin measure items) (for-each measure items) (list-ref items (%number)))
(define (argmax measure items) (for-each measure items) (list-ref items (%number)))

(define (index-of items item [same? equal?])
  (index-where items (lambda (other) (same? other item))))

(define (index-where items wanted?) (and (%find-tail wanted? items) (%number)))

(define (group-by key items [same? equal?])
  (%compare-items same? (map key items))
  (if (null? items) '() (%list-like items (reverse items))))

(define (list-update items index change) (list-set items index (change (%item items))))

(define (append* . arguments) (apply append (apply list* arguments)))

(define (flatten tree)
  (let walk ((tree tree) (rest '()))
    (cond ((null? tree) rest)
          ((pair? tree) (walk (car tree) (walk (cdr tree) rest)))
          (else (cons tree rest)))))

(define-record-type mpair (mcons first rest) mpair? (first mcar set-mcar!) (rest mcdr set-mcdr!))

;;; Vectors and strings

(define (build-vector count item) (list->vector (build-list count item)))
(define (build-string count character) (list->string (build-list count character)))
(define (vector-filter keep? items) (list->vector (%filter keep? (vector->list items))))
(define (vector-count wanted? items) (count wanted? (vector->list items)))
(define (vector-map! f items) (vector-copy! items 0 (vector-map f items)) items)

(define (vector-sort items less? [start 0] [end #f] #:key [key #f] #:cache-keys? [cache? #f])
  (list->vector (sort (vector->list items) less? #:key key #:cache-keys? cache?)))

(define (vector-sort! items less? [start 0] [end #f] #:key [key #f] #:cache-keys? [cache? #f])
  (vector-copy! items 0 (vector-sort items less? #:key key #:cache-keys? cache?)))

;;; Procedures

(define (const value) (lambda arguments value))
(define compose1
  (case-lambda
    ((only) only)
    ((outer inner) (%compose outer inner))))

;; The guard does not see the initial value.
(define (make-parameter value [guard #f] [name #f]) (%make-parameter value guard))

(define (call-with-semaphore semaphore thunk) (thunk))

;;; Ports. A path may stand for a string here, and there are keywords.

(define (call-with-input-file path use #:mode [mode #f]) (use (open-input-file path)))
(define (call-with-input-file* path use #:mode [mode #f]) (use (open-input-file path)))
(define (with-input-from-file path thunk #:mode [mode #f]) (thunk))

(define (call-with-output-file path use #:mode [mode #f] #:exists [exists #f] #:permissions [bits #f])
  (use (open-output-file path)))

(define (call-with-output-file* path use #:mode [mode #f] #:exists [exists #f] #:permissions [bits #f])
  (use (open-output-file path)))

(define (with-output-to-file path thunk #:mode [mode #f] #:exists [exists #f] #:permissions [bits #f])
  (thunk))

(define (call-with-output-bytes use) (use (%port)) (bytes))
(define (with-output-to-bytes thunk) (thunk) (bytes))
(define (call-with-input-bytes data use) (use (open-input-bytes data)))

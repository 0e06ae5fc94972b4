;; Racket's hash tables, sets, sequences and streams.
;;
;; Their procedures are generic, so a value of a type that is not modelled goes to unknown code.

;;; Hash tables

(define (%fallback failure) (if (procedure? failure) (failure) failure))

(define hash-ref
  (case-lambda
    ((table key) (%hash-value table))
    ((table key failure) (%either (%hash-value table) (%fallback failure)))))

(define (hash-ref! table key initial)
  (%either (%hash-value table)
           (let ((value (%fallback initial)))
             (%hash-add! table key value)
             value)))

(define hash-update
  (case-lambda
    ((table key change) (hash-set table key (change (hash-ref table key))))
    ((table key change failure) (hash-set table key (change (hash-ref table key failure))))))

(define hash-update!
  (case-lambda
    ((table key change) (hash-set! table key (change (hash-ref table key))))
    ((table key change failure) (hash-set! table key (change (hash-ref table key failure))))))

(define (hash-for-each table visit [ordered? #f])
  (if ordered? (last (cons (void) (%hash-map visit table))) (%hash-for-each visit table)))

(define (hash-map table f [ordered? #f]) (%hash-map f table))

(define (%add-alternating table items)
  (let walk ((items items))
    (when (pair? items)
      (%hash-add! table (car items) (cadr items))
      (walk (cddr items))))
  table)

(define (hash . items) (%add-alternating (%make-immutable-hash) items))
(define (hasheq . items) (%add-alternating (%make-immutable-hash) items))
(define (hasheqv . items) (%add-alternating (%make-immutable-hash) items))
(define (hashalw . items) (%add-alternating (%make-immutable-hash) items))
(define (hash-set* table . items) (%add-alternating (hash-remove table #f) items))
(define (hash-set*! table . items) (%add-alternating table items) (void))

(define (%dict-entries dictionary)
  (cond ((hash? dictionary) (%hash-entries dictionary))
        ((or (pair? dictionary) (null? dictionary)) dictionary)
        (else (%unknown-of dictionary))))

(define dict-ref
  (case-lambda
    ((dictionary key) (cdr (%item (%dict-entries dictionary))))
    ((dictionary key failure) (%either (dict-ref dictionary key) (%fallback failure)))))

;;; Sets. The members are the keys of a table.

(define-record-type set (%make-set table) %set? (table %set-table))

(define (%set-of items) (%make-set (%hash-of-keys items)))

;; A list is a set too.
(define (set->list members)
  (cond ((%set? members) (%hash-keys (%set-table members)))
        ((or (pair? members) (null? members)) members)
        (else (%unknown-of members))))

(define (%set-like model items)
  (cond ((%set? model) (%set-of items))
        ((or (pair? model) (null? model)) (%some-items items))
        (else (%unknown-of model items))))

(define (set . items) (%set-of items))
(define (seteq . items) (%set-of items))
(define (seteqv . items) (%set-of items))
(define (mutable-set . items) (%set-of items))
(define (mutable-seteq . items) (%set-of items))
(define (mutable-seteqv . items) (%set-of items))
(define (list->set items) (%set-of items))
(define (list->seteq items) (%set-of items))
(define (list->seteqv items) (%set-of items))
(define (list->mutable-set items) (%set-of items))

(define (set-add members item) (%set-like members (cons item (set->list members))))
(define (set-remove members item) (%set-like members (set->list members)))
(define (set-rest members) (%set-like members (set->list members)))
(define (set-copy members) (%set-like members (set->list members)))
(define (set-subtract members . others) (%set-like members (set->list members)))
(define (set-intersect members . others) (%set-like members (append-map set->list (cons members others))))
(define (set-union members . others) (%set-like members (append-map set->list (cons members others))))
(define (set-first members) (%item (set->list members)))
(define (set-map members f) (map f (set->list members)))
(define (set-for-each members visit) (for-each visit (set->list members)))

(define (set-add! members item)
  (if (%set? members) (%hash-add! (%set-table members) item #t) (%escape members item)))

(define (set-union! members . others)
  (for-each (lambda (item) (set-add! members item)) (append-map set->list others)))

;;; Streams

;; Each field is a thunk. `settle` does what it takes to tell whether the stream is empty.
(define-record-type stream (%make-stream first rest settle) %stream?
  (first %stream-first) (rest %stream-rest) (settle %stream-settle))

(define empty-stream (%make-stream (lambda () (%none)) (lambda () (%none)) void))

;; The rest is not computed until something is asked of it.
(define (%stream-cons first rest)
  (let ((later (%make-stream (lambda () (stream-first (force rest)))
                             (lambda () (stream-rest (force rest)))
                             (lambda () (stream-empty? (force rest))))))
    (%make-stream (lambda () (force first)) (lambda () later) void)))

(define (stream-empty? items)
  (cond ((%stream? items) ((%stream-settle items)))
        (else (%repeat (%element items))))
  (%boolean))

(define (stream-first items)
  (cond ((%stream? items) ((%stream-first items)))
        (else (%element items))))

(define (stream-rest items)
  (cond ((%stream? items) ((%stream-rest items)))
        ((pair? items) (cdr items))
        ((%sequence? items) items)
        (else (%unknown-of items))))

(define (stream-tail items count)
  (let walk ((items items)) (%either items (walk (stream-rest items)))))

(define (stream-ref items index) (stream-first (stream-tail items index)))

(define (stream-take items count)
  (%repeat (%element items))
  (%stream-of (lambda () (%element items))))

(define (stream->list items) (sequence->list items))
(define (stream-for-each visit items) (sequence-for-each visit items))
(define (stream-map f items) (%stream-of (lambda () (f (%element items)))))

(define (stream-filter keep? items)
  (%stream-of (lambda () (let ((item (%element items))) (if (keep? item) item (%none))))))

(define (%stream-of element)
  (let ((item (delay (element))))
    (define (settle) (%repeat (force item)))
    (define items (%make-stream (lambda () (force item)) (lambda () (settle) items) settle))
    items))

;;; Sequences. One is known by a procedure that gives any of its elements.

(define-record-type sequence (%make-sequence element) %sequence? (element %sequence-element))

(define (%element items)
  (%either (%plain-element items)
           (let ((items (%known items)))
             (cond ((%plain-sequence? items) (%none))
                   ((hash? items) (values (%hash-key items) (%hash-value items)))
                   ((%sequence? items) ((%sequence-element items)))
                   ((%set? items) (%hash-key (%set-table items)))
                   ((%stream? items) (stream-ref items 0))
                   (else (%unknown-of items))))))

(define (sequence->list items)
  (let grow () (%either '() (cons (%element items) (grow)))))

(define (sequence-for-each visit items)
  (%repeat (call-with-values (lambda () (%element items)) visit)))

(define (sequence-map f items)
  (%make-sequence (lambda () (call-with-values (lambda () (%element items)) f))))

(define (%numbers . bounds) (%make-sequence (lambda () (%number))))

(define (in-range . bounds) (%numbers))
(define (in-inclusive-range . bounds) (%numbers))
(define (in-naturals . start) (%numbers))
(define (in-bytes . source) (%numbers))
(define (in-input-port-bytes port) (%numbers))
(define (in-string text . range) (%make-sequence (lambda () (string-ref text 0))))
(define (in-input-port-chars port) (%make-sequence (lambda () (%char))))
(define (in-lines . source) (%make-sequence (lambda () (%string))))
(define (in-bytes-lines . source) (%make-sequence (lambda () (bytes))))
(define (in-list items) (%make-sequence (lambda () (%item items))))
(define (in-vector items . range) (%make-sequence (lambda () (%slot items))))
(define (in-value value) (%make-sequence (lambda () value)))
(define (in-set members) (%make-sequence (lambda () (set-first members))))
(define (in-stream items) (%make-sequence (lambda () (%element items))))
(define (in-hash table) (%make-sequence (lambda () (values (%hash-key table) (%hash-value table)))))
(define (in-hash-keys table) (%make-sequence (lambda () (%hash-key table))))
(define (in-hash-values table) (%make-sequence (lambda () (%hash-value table))))
(define (in-hash-pairs table) (%make-sequence (lambda () (%item (%hash-entries table)))))
(define (in-indexed items) (%make-sequence (lambda () (values (%element items) (%number)))))
(define (in-cycle . parts) (%make-sequence (lambda () (%element (%item parts)))))
(define (in-slice length items) (%make-sequence (lambda () (sequence->list items))))

(define in-sequences
  (case-lambda
    ((only) only)
    (parts (%make-sequence (lambda () (%element (%item parts)))))))

(define (in-dict dictionary)
  (%make-sequence (lambda ()
                    (let ((entry (%item (%dict-entries dictionary))))
                      (values (car entry) (cdr entry))))))

(define (in-directory [folder #f] [enter? #f])
  (%escape enter?)
  (%make-sequence (lambda () (%other))))

(define (in-port [read-one read] [port (%port)])
  (%make-sequence (lambda () (let ((item (read-one port))) (if (eof-object? item) (%none) item)))))

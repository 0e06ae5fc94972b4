;;; The string traversals of R7RS. Guile and SRFI 13 give these names other arguments.

(define string-map
  (case-lambda
    ((procedure text) (list->string (map procedure (string->list text))))
    ((procedure a b) (list->string (map procedure (string->list a) (string->list b))))
    ((procedure text . more)
     (list->string (apply map procedure (string->list text) (map string->list more))))))

(define string-for-each
  (case-lambda
    ((procedure text) (for-each procedure (string->list text)))
    ((procedure a b) (for-each procedure (string->list a) (string->list b)))
    ((procedure text . more)
     (apply for-each procedure (string->list text) (map string->list more)))))

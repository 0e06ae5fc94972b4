;; Only a later round of each loop can end it, so neither result is the empty list.
(define counted (do ((i 3 (- i 1)) (all '() (cons i all))) ((= i 0) all)))
(define mapped (map - '(1 2)))
(list #|? values pair|#counted #|? values pair|#mapped)

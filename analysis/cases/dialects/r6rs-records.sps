#!r6rs
(import (rnrs))
(define-record-type (animal new-animal animal?)
  (fields name (mutable mood get-mood set-mood!))
  (protocol (lambda (new) (lambda (name) (new name 'calm)))))
(define-record-type dog
  (parent animal)
  (fields trick)
  (protocol (lambda (new) (lambda (trick) ((new "rex") trick)))))
(define rex (make-dog 'sit))
(list #|? values "rex"|#(animal-name rex) #|? values calm|#(get-mood rex) #|? values sit|#(dog-trick rex))

(define-condition-type &late &error make-late late? (minutes late-minutes))
(guard (e ((late? e) #|? values 5|#(late-minutes e))) (raise (make-late 5)))
(guard (e ((error? e) #|? values string|#(condition-message e))) (error 'who "message" 1))

(define table (make-eqv-hashtable))
(hashtable-update! table 1 (lambda (old) 'new) 'first)
(list #|? values new none|#(hashtable-ref table 1 'none) #|? values 2|#(assert 2))

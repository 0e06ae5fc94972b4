#lang racket
(struct point (x [y #:mutable]) #:transparent)
(define p (point 1 2))
(set-point-y! p 3)
(list #|? values 1|#(point-x p) #|? values 2 3|#(point-y p))
(define moved (struct-copy point p [x "new"]))
(list #|? values "new"|#(point-x moved))

(define-struct (point3 point) (z))
(list #|? values 7|#(point-x (make-point3 7 8 9)) #|? values #f|#(point3? p))

(struct refusal exn:fail (code))
(with-handlers ([refusal? (λ (e) (list #|? values 404|#(refusal-code e) #|? values string|#(exn-message e)))])
  (raise (refusal "no" (current-continuation-marks) 404)))

(struct callable (run) #:property prop:procedure (λ (self) 5))
(list #|? covers 5|#((callable 1)))

(struct checked (n) #:guard (λ (n name) "changed"))
(list #|? covers "changed"|#(checked-n (checked 1)))

(struct counted (n [hits #:auto #:mutable]) #:auto-value 0)
(list #|? covers 0|#(counted-hits (counted 1)) #|? values 1|#(counted-n (counted 1)))

(struct located srcloc (note))
(list #|? covers note|#(located-note (located 'file 1 0 1 1 'note)))

(struct shown (text)
  #:methods gen:custom-write
  [(define (write-proc self port mode) (display (shown-text #|? values unknown|#self) port))])

(define/contract (twice n) (-> number? number?) (* 2 #|? values 4|#n))
(twice 4)

(define (wrong) #|? warning|#(point-x 'not-a-point))

(struct task (id) #:omit-define-syntaxes #:extra-constructor-name make-task)
(define (task id) (make-task id))
(list #|? values 9|#(task-id (task 9)))

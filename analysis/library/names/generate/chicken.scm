;; Lists the exports of CHICKEN's modules, in the form that tables.py reads.

(import (chicken base) (chicken condition) (chicken string))

;; CHICKEN shows optional parameters as a rest parameter.
(define (arity procedure)
  (let count ((formals (cdr (or (procedure-information procedure) '(_ . any)))) (least 0))
    (cond ((pair? formals) (count (cdr formals) (+ least 1)))
          ((null? formals) (conc least "-" least))
          (else (conc least "-")))))

(define (kind name)
  (handle-exceptions _ "value"
    (let ((value (eval name)))
      (if (procedure? value) (arity value) "value"))))

(for-each
 (lambda (name)
   (eval `(import (chicken ,name)))
   (let ((module (##sys#find-module (symbol-append 'chicken. name))))
     (define (show export kind)
       (print "chicken " name "\t" (car export) "\t" kind "\t" (car export)))
     (receive (_ variables macros) (##sys#module-exports module)
       (for-each (lambda (export) (show export (kind (car export)))) variables)
       (for-each (lambda (export) (show export "macro")) macros))))
 '(base bitwise blob condition file fixnum flonum format io irregex keyword pathname platform plist
   port pretty-print process process-context random sort string syntax time))

;; Procedures in records and behind messages.
(import (scheme base) (scheme write))

(define-record-type button
  (make-button label on-press)
  button?
  (label button-label)
  (on-press button-on-press))

;; An account answers a message with a method.
(define (make-account balance)
  (define (deposit! amount)
    (set! balance (+ balance amount))
    balance)
  (define (statement)
    (list 'balance balance))
  (lambda (message)
    (case message
      ((deposit!) deposit!)
      ((statement) statement)
      (else (error "no such message" message)))))

(define savings (make-account 100))

(define (save) ((savings 'deposit!) 25))
(define (show) ((savings 'statement)))

(define toolbar
  (list (make-button "Save" save)
        (make-button "Show" show)))

(define (press! button)
  (let ((action (button-on-press button)))
    (action)))

(write (map press! toolbar))
(newline)

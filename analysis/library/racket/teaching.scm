;; The teaching languages of HtDP, PLAI and EOPL, and `2htdp/universe`.

(define-record-type posn (make-posn x y) posn? (x posn-x set-posn-x!) (y posn-y set-posn-y!))

;; A signature.
(define-syntax :
  (syntax-rules ()
    ((_ name signature) (begin))))

;;; Tests

;; The teaching languages run their tests after all the definitions.
(define-syntax %test-later
  (syntax-rules ()
    ((_ part ...) (%escape (lambda () part ... (void))))))

(define-syntax check-expect (syntax-rules () ((_ actual expected) (%test-later actual expected))))
(define-syntax check-random (syntax-rules () ((_ actual expected) (%test-later actual expected))))
(define-syntax check-within (syntax-rules () ((_ actual expected by) (%test-later actual expected by))))
(define-syntax check-range (syntax-rules () ((_ actual low high) (%test-later actual low high))))
(define-syntax check-member-of (syntax-rules () ((_ actual choice ...) (%test-later actual choice ...))))
(define-syntax check-satisfied (syntax-rules () ((_ actual wanted?) (%test-later (wanted? actual)))))

(define-syntax check-error
  (syntax-rules ()
    ((_ failing message ...) (%test-later message ... (%try (lambda () failing) void)))))

(define-syntax test (syntax-rules () ((_ actual expected) (%test actual expected))))
(define-syntax test/exn (syntax-rules () ((_ failing message) (%test (%try (lambda () failing) void)))))

;;; Variants

(define-syntax cases
  (syntax-rules ()
    ((_ . form) (type-case . form))))

(define-syntax type-case
  (syntax-rules (else)
    ((_ type value (variant fields body ...) ... (else otherwise ...))
     (match value ((struct variant fields) body ...) ... (_ otherwise ...)))
    ((_ type value (variant fields body ...) ...)
     (match value ((struct variant fields) body ...) ...))))

;;; Worlds

(define-syntax big-bang
  (syntax-rules ()
    ((_ initial clause ...)
     (let next ((world initial))
       (%either world (next (%next-world world clause)) ...)))))

(define-syntax %next-world
  (syntax-rules (on-tick on-key on-release on-pad on-mouse on-receive to-draw on-draw stop-when check-with)
    ((_ world (on-tick handle rate ...)) (begin rate ... (handle world)))
    ((_ world (on-key handle)) (handle world (%string)))
    ((_ world (on-release handle)) (handle world (%string)))
    ((_ world (on-pad handle)) (handle world (%string)))
    ((_ world (on-mouse handle)) (handle world (%number) (%number) (%string)))
    ((_ world (on-receive handle)) (handle world (%unknown)))
    ((_ world (to-draw render size ...)) (begin size ... (render world) world))
    ((_ world (on-draw render size ...)) (begin size ... (render world) world))
    ((_ world (stop-when done? render ...)) (begin (when (done? world) (render world) ... #t) world))
    ((_ world (check-with valid?)) (begin (valid? world) world))
    ((_ world (option value ...)) (begin (%escape value ...) world))))

(define (animate render)
  (%repeat (render (%number)))
  (%number))

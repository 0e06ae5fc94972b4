#lang racket/base
;; Lists the exports of Racket's libraries, in the form that tables.py reads.

(require racket/list racket/string)

(define (modules-in collection #:except [except '()])
  (define folder (build-path (collection-path "racket") 'up collection))
  (for*/list ([file (directory-list folder)]
              [name (in-value (regexp-match #rx"^(.*)[.]rkt$" (path->string file)))]
              #:when (and name (not (member (second name) (cons "info" except)))))
    (string-append collection "/" (second name))))

(define libraries
  (append
   (modules-in "racket" #:except '("main" "init" "interactive" "interaction-info" "language-info"
                                   "runtime-config" "load" "help"))
   (modules-in "syntax" #:except '("module-reader"))
   (modules-in "net" #:except '("osx-ssl" "win32-ssl"))
   (append-map modules-in '("racket/unsafe" "racket/contract" "data" "file"))
   (string-split
    "racket #%kernel #%unsafe #%paramz #%flfxnum #%extfl #%futures #%network #%place #%foreign
     racket/place/dynamic syntax/parse/pre syntax/parse/define json xml openssl openssl/sha1 db/base
     ffi/unsafe ffi/unsafe/atomic ffi/unsafe/define ffi/unsafe/alloc ffi/unsafe/custodian ffi/vector
     setup/dirs setup/getinfo setup/collects version/utils data/heap data/gvector math/base
     math/number-theory rackunit rackunit/text-ui test-engine/racket-tests 2htdp/image 2htdp/universe
     racket/gui racket/gui/base racket/draw racket/sandbox pict db raco/command-name
     parser-tools/lex parser-tools/lex-sre parser-tools/yacc mzlib/contract mzlib/string data/order
     2htdp/batch-io compatibility/mlist compatibility/defmacro r5rs mzscheme scheme scheme/base
     scheme/list scheme/match scheme/include mzlib/etc mzlib/list eopl plai lang/posn lang/htdp-beginner
     lang/htdp-beginner-abbr lang/htdp-intermediate lang/htdp-intermediate-lambda lang/htdp-advanced
     srfi/1 srfi/2 srfi/8 srfi/9 srfi/11 srfi/13 srfi/14 srfi/19 srfi/26 srfi/27 srfi/41 srfi/43
     srfi/48 srfi/69")))

;; A keyword procedure or a contracted one is exported as syntax, so ask for the name's value.
(define (kind name)
  (with-handlers ([(λ (_) #t) (λ (_) "macro")])
    (define value (eval name))
    (cond [(procedure? value) (arity value)]
          [else "value"])))

(define (arity procedure)
  (define mask (procedure-arity-mask procedure))
  (define least (sub1 (integer-length (bitwise-and mask (- mask)))))
  (define-values (_ keywords) (procedure-keywords procedure))
  (format "~a-~a~a" (max least 0) (if (positive? mask) (sub1 (integer-length mask)) "")
          (if keywords (string-append* (map (λ (it) (format " ~a" (keyword->string it))) keywords)) " *")))

(define (identity name)
  (define binding (identifier-binding (namespace-symbol->identifier name)))
  (if (pair? binding)
      (format "~a ~a" (resolved-module-path-name (module-path-index-resolve (first binding)))
              (second binding))
      name))

(define shared (make-base-namespace))
(define kinds (make-hash))

(for ([library libraries])
  (define name (string->symbol library))
  (define path (if (string-prefix? library "#%") `',name name))
  (parameterize ([current-namespace shared]) (dynamic-require path #f))
  (parameterize ([current-namespace (parameterize ([current-namespace shared]) (make-empty-namespace))])
    (namespace-attach-module shared 'racket/base)
    (namespace-attach-module shared path)
    (namespace-require '(only racket/base #%app #%datum #%top))
    (namespace-require path)
    (define-values (variables syntaxes) (module->exports path))
    (for* ([phase (append variables syntaxes)] #:when (eqv? (car phase) 0) [export (cdr phase)])
      (define name (car export))
      (define binding (identity name))
      (printf "~a\t~a\t~a\t~a\n" library name (hash-ref! kinds binding (λ () (kind name))) binding))))

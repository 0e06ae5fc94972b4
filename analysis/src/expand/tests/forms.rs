use super::{check_output, check_problems, check_value};

#[test]
fn binding_forms_have_their_scopes() {
    check_value("(let ((x 1)) (let ((x 2) (y x)) (list x y)))", "(2 1)");
    check_value("(let ((x 1)) (let* ((x 2) (y x) (x 3)) (list x y)))", "(3 2)");
    check_value(
        "(letrec ((e? (λ (n) (or (= n 0) (o? (- n 1))))) [o? (λ (n) (not (e? n)))]) (e? 0))",
        "#t",
    );
    check_value("(let ((f 2)) (let f ((n f)) (if (= n 0) '() (cons n (f (- n 1))))))", "(2 1)");
    check_value(
        "(let-values (((a . b) (values 1 2 3)) (c (values))) (list a b c))",
        "(1 (2 3) ())",
    );
    check_value("(let*-values (((a) 1) ((b c) (values a a))) (list b c))", "(1 1)");
    check_value("(define-values (a . b) (values 1 2)) (define c a) (list c b)", "(1 (2))");
    check_value(
        "(do ((i 0 (+ i 1)) (all '() (cons i all)) (k 7)) ((= i 2) (cons k all)))",
        "(7 1 0)",
    );
    check_value("(define ((adder a) b) (+ a b)) ((adder 1) 2)", "3");
    check_value(
        "(define f (case-lambda ((a) 'one) ((a . r) r))) (list (f 1) (f 1 2))",
        "(one (2))",
    );
}

#[test]
fn conditionals() {
    check_value("(list (and) (and 1 2) (and #f 2) (or) (or #f 2) (or 1 2))", "(#t 2 #f #f 2 1)");
    check_value("(cond (#f 1) ((assv 2 '((2 . 3))) => cdr) (else 4))", "3");
    check_value("(list (cond (5)) (let ((else #f)) (cond (else 1) (#t 2))))", "(5 2)");
    check_value("(let ((=> #f)) (cond (#t => 'ok)))", "ok");
    check_value(
        "(map (λ (k) (case k ((1 a) 'x) ((2) => -) (else => list))) '(a 2 3))",
        "(x -2 (3))",
    );
    check_value("(list (when 1 2 3) (unless #f (define x 4) x))", "(3 4)");
}

#[test]
fn quasiquotation() {
    check_value("`(1 ,(+ 1 1) ,@(list 3 4) 5 . ,(+ 3 3))", "(1 2 3 4 5 . 6)");
    check_value("`#(a ,@(list 1) ,2)", "#(a 1 2)");
    check_value("`(,@'(1) ,@2)", "(1 . 2)");
    check_value("(equal? `(a `(b ,(c ,(+ 1 2)))) '(a `(b ,(c 3))))", "#t");
    check_value("(let ((list 1) (cons 2)) `(,list ,cons . x))", "(1 2 . x)");
}

#[test]
fn records() {
    check_value(
        "(define-record-type <point> (point y x) point? (x px set-px!) (y py))
         (define p (point 1 2))
         (set-px! p 3)
         (list (px p) (py p) (point? p) (point? 1))",
        "(3 1 #t #f)",
    );
}

#[test]
fn control() {
    check_value("(guard (e ((string? e) 1)) (guard (e ((number? e) 2)) (raise \"s\")))", "1");
    check_value("(guard (e ((assq 'a e) => cdr)) (raise '((a . 9))))", "9");
    check_value(
        "(define p (make-parameter 1 -)) (list (p) (parameterize ((p 2)) (p)) (p))",
        "(-1 -2 -1)",
    );
    check_output(
        "(define p (delay (begin (write 1) 2))) (write (list (force p) (force p)))",
        "1(2 2)",
    );
    check_value(
        "(list (force (delay-force (delay 1))) (force (make-promise 2)) (force 3))",
        "(1 2 3)",
    );
}

#[test]
fn the_library() {
    check_value(
        "(list (map + '(1 2) '(3 4 5)) (map list '(1) '(2) '(3) '(4)))",
        "((4 6) ((1 2 3 4)))",
    );
    check_output("(for-each (λ (a b c) (write c)) '(1 2) '(1 2) '(3 4))", "34");
    check_value(
        "(list (member -3 '(1 3) (λ (a b) (= a (- b)))) (assoc \"b\" '((\"a\") (\"b\"))))",
        "((3) (\"b\"))",
    );
    check_value(
        "(list (vector-map - #(1 2)) (string-map char-upcase \"ab\"))",
        "(#(-1 -2) \"AB\")",
    );
    check_value("(list (sort '(2 3 1) <) (sort > '(2 3 1)))", "((1 2 3) (3 2 1))");
}

#[test]
fn a_redefined_builtin_is_the_builtin_until_then() {
    check_output(
        "(define old-car car) (define (car x) (list (old-car x))) (write (car '(1))) (write (map - '(2)))",
        "(1)(-2)",
    );
    check_output("(define (f) (list 1)) (write (f)) (define (list x) x) (write (f))", "(1)1");
    check_output(
        "(define (f) (map - '(1))) (write (f)) (set! map (λ (f x) 0)) (write (f))",
        "(-1)0",
    );
    check_output("(define x 1) (if x (define x 2)) (write x)", "2");
}

#[test]
fn a_definition_that_merely_shadows_a_builtin_is_not_assigned() {
    let (code, ..) = super::standalone("(define (f) (filter 1)) (define (filter x) x) (f)");
    assert!(code.structure.variables.iter().all(|variable| !variable.is_assigned));
}

#[test]
fn ill_formed_forms_name_their_fault() {
    check_problems(
        "(lambda)",
        &["(lambda): ill-formed `lambda`: expected `(lambda formals body ...)`"],
    );
    check_problems(
        "(let ((a)) )",
        &["(let ((a)) ): this `let` has no body", "(a): this binding has no value"],
    );
    check_problems("(lambda (x 1) x)", &["1: expected a name here"]);
    check_problems("(lambda (x x) x)", &["x: `x` is bound twice in the same form"]);
    check_problems("(cond (else 1) (2))", &["(else 1): the `else` clause must be the last"]);
    check_problems("(display if)", &["if: `if` is syntax, and has no value"]);
    check_problems("(car . x)", &["(car . x): a call cannot have a dot"]);
    check_problems(
        "(import (scheme base)) (if 1 (define x 2))",
        &["(define x 2): `define` cannot stand where an expression is expected"],
    );
}

#[test]
fn nested_ill_formed_forms_take_little_time() {
    let text = format!("{}1{}", "(cond (#t ".repeat(100), ") 5)".repeat(100));
    assert_eq!(super::standalone(&text).2.len(), 100);
}

#[test]
fn unbound_names_are_reported_only_where_they_are_certain() {
    let header = "(import (scheme base))";
    check_problems(
        &format!("{header} (define total 1) totl"),
        &["totl: `totl` is not defined: did you mean `total`?"],
    );
    check_problems(&format!("{header} (zzz 1)"), &["zzz: `zzz` is not defined or imported"]);
    check_problems(
        "(define total 1) (list totl totals other)",
        &["totl: `totl` is not defined: did you mean `total`?"],
    );
    check_problems("#lang racket\n(define-signature a^ ()) zzz", &[]);
    check_problems("#lang not-installed\n(let x) zzz", &[]);
}

#[test]
fn a_swap_of_letters_in_a_builtin_is_reported_in_a_plain_file() {
    check_problems("(lenght '())", &["lenght: `lenght` is not defined: did you mean `length`?"]);
}

#[test]
fn a_missing_import_is_named() {
    check_problems(
        "(import (scheme base)) (write 1)",
        &["write: `write` is not imported: it is in `(scheme write)`"],
    );
    check_problems(
        "(use-modules (srfi srfi-1)) (exact 1.0)",
        &["exact: `exact` is not imported: it is in `(scheme base)`"],
    );
}

#[test]
fn optional_and_keyword_parameters() {
    check_output(
        "#lang racket\n(define (f a [b (- a)] #:k [k (list b)] . r) (list a b k r)) (write (f 1)) (write (f 1 #:k 0 2 3))",
        "(1 -1 (-1) ())(1 2 0 (3))",
    );
    check_value(
        "(define* (f #:optional a #:key (k 1 #:key)) (list a k)) (list (f) (f 2 #:key 3))",
        "((#f 1) (2 3))",
    );
    check_problems(
        "#lang racket\n(if 1 2)",
        &["(if 1 2): in Racket, `if` needs both branches: `when` takes just one"],
    );
}

#[test]
fn a_keyword_that_a_script_defines_is_the_keyword_until_then() {
    check_output("(define (f) (let* ((a 1)) a)) (define let* list) (write (let* (f)))", "(1)");
    check_output("(define (f) (unless 1)) (define (unless x) x) (write (f))", "1");
}

#[test]
fn a_plain_file_may_use_a_newer_keyword_as_a_variable() {
    check_problems("(list syntax-error guard)", &[]);
}

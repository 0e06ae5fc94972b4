use super::{check_output, check_problems, check_value, standalone};

/// Defines `m` by some rules, and checks what `expression` then gives.
#[track_caller]
fn check_rules(rules: &str, expression: &str, wanted: &str) {
    check_value(&format!("(define-syntax m (syntax-rules {rules})) {expression}"), wanted);
}

#[test]
fn neither_side_captures_the_other() {
    check_rules("() ((_ a b) (let ((t a)) (if t t b)))", "(let ((t 5) (if list)) (m #f t))", "5");
    check_value("(define x 1) (define-syntax m (syntax-rules () ((_) x))) (let ((x 2)) (m))", "1");
    check_rules(
        "() ((_ v) (begin (define t 1) (define v t)))",
        "(define t 2) (m u) (list t u)",
        "(2 1)",
    );
    check_rules("(to) ((_ to) 1) ((_ x) 2)", "(list (m to) (let ((to 0)) (m to)))", "(1 2)");
}

#[test]
fn ellipses() {
    check_rules(
        "() ((_ (a b ...) ...) '((a ...) (b ... ...)))",
        "(m (1 2 3) (4))",
        "((1 4) (2 3))",
    );
    check_rules(
        "() ((_ (a ...) (b ...)) '((a b ...) ...))",
        "(m (1 2) (3 4 5))",
        "((1 3 4 5) (2 3 4 5))",
    );
    check_rules("() ((_ a ... z . t) '(z t a ...))", "(m 1 2 3 . 4)", "(3 4 1 2)");
    check_rules("() ((_ #(a b ...)) '#(b ... a))", "(m #(1 2 3))", "#(2 3 1)");
    check_rules("::: () ((_ a :::) '(a ::: ...))", "(m 1 2)", "(1 2 ...)");
    check_rules("(...) ((_ ...) 'dots) ((_ _) 'other)", "(list (m ...) (m 1))", "(dots other)");
    check_rules(
        "() ((_ a (... ...)) 'dots) ((_ a b) 'other)",
        "(list (m 1 ...) (m 1 2))",
        "(dots other)",
    );
    check_rules("() ((_ f . rest) (f . rest))", "(m list 1 2)", "(1 2)");
}

#[test]
fn macros_define_macros() {
    check_rules(
        "() ((_ name) (define-syntax name (syntax-rules () ((_ x (... ...)) (list x (... ...))))))",
        "(m all) (let ((list 0)) (all 1 2))",
        "(1 2)",
    );
    check_value(
        "(define (f) 1)
         (list (let-syntax ((f (syntax-rules () ((_) (- (f)))))) (f))
               (letrec-syntax ((g (syntax-rules () ((_) 0) ((_ a b ...) (+ 1 (g b ...)))))) (g x y)))",
        "(-1 2)",
    );
}

#[test]
fn a_macro_that_is_defined_again_keeps_its_earlier_uses() {
    check_output(
        "(define-syntax m (syntax-rules () ((_) 1))) (write (m))
         (define-syntax m (syntax-rules () ((_) 2))) (write (m))",
        "12",
    );
}

#[test]
fn procedural_macros_that_only_fill_templates_are_expanded() {
    check_output(
        "#lang racket
         (require syntax/parse/define (for-syntax syntax/parse))
         (define-syntax (a stx) (syntax-case stx () [(_ x) (identifier? #'x) #''name] [(_ x) #'x] [_ #'0]))
         (define-syntax (b stx)
           (syntax-case stx ()
             [(_ e ...) (with-syntax ([(t ...) (generate-temporaries #'(e ...))])
                          (syntax/loc stx (let ([t e] ...) (list t ...))))]))
         (define-syntax (c stx) (syntax-parse stx #:datum-literals (in) [(_ x:id in y ...+) #'(list 'x y ...)]))
         (define-simple-macro (d k:keyword v:expr) #:with w #'(- v) w)
         (define-syntax-rule (e x) (list x x))
         (define-syntax f (make-rename-transformer #'list))
         (write (f (a q) (a 1) a (b 1 2) (c p in 3) (d #:k 4) (e 5) (map f '(6))))",
        "(name 1 0 (1 2) (p 3) -4 (5 5) ((6)))",
    );
}

#[test]
fn faults_are_reported_where_the_user_wrote_them() {
    let macro_with =
        |rule: &str, rest: &str| format!("(define-syntax m (syntax-rules () {rule})) {rest}");
    check_problems(&macro_with("((_ a) a)", "(m)"), &["(m): no rule of `m` matches this use"]);
    check_problems(
        &macro_with("((_ a ...) a)", ""),
        &["a: `a` needs as many ellipses as in the pattern"],
    );
    check_problems(
        &macro_with("((_) (syntax-error \"too few\"))", "(m)"),
        &["(m): in this use of `m`: too few"],
    );
    check_problems(
        &macro_with("((_ a) (if a))", "(m 1)"),
        &["(m 1): in this use of `m`: ill-formed `if`: expected `(if test then otherwise)`"],
    );
}

#[test]
fn runaway_macros_are_stopped() {
    let rules = [
        "((_ x) (m x))",
        "((_ x ...) (m x ... x ...))",
        "((_ x) (m (x x)))",
        "((_ x) (m (x)))",
        "((_ x) (begin (m x) (m x)))",
        "((_ x) (let ((y x)) (list (m y) (m y))))",
    ];
    for rule in rules {
        let text = format!("(define-syntax m (syntax-rules () {rule})) (m 1) (define after 1)");
        let (_, names, problems) = standalone(&text);
        let found: Vec<_> = problems.iter().map(|it| (it.code, &text[it.span.range()])).collect();
        assert_eq!(found, [("expansion-limit", "(m 1)")], "{rule}");
        assert!(names.bindings.iter().any(|binding| binding.name == "after"));
    }
}

/// Defines `m` by a `syntax-parse` clause, and checks what `expression` then gives.
#[track_caller]
fn check_parse(clause: &str, expression: &str, wanted: &str) {
    let text = format!(
        "#lang racket
         (require (for-syntax syntax/parse))
         (begin-for-syntax
           (define-syntax-class binding #:datum-literals (=) (pattern [name:id = value]) (pattern [name:id value]))
           (define-splicing-syntax-class option (pattern (~seq key:keyword value:expr))))
         (define-syntax (m stx) (syntax-parse stx {clause}))
         (write {expression})"
    );
    check_output(&text, wanted);
}

#[test]
fn syntax_parse_backtracks() {
    check_parse(
        "[(_ (~optional a:expr #:defaults ([a #'0])) b) #'(list a b)]",
        "(list (m 1) (m 1 2))",
        "((0 1) (1 2))",
    );
    check_parse(
        "[(_ (~optional (~seq #:k a)) b) #'(list (~? a) (~? a 9) b)]",
        "(list (m 1) (m #:k 1 2))",
        "((9 1) (1 1 2))",
    );
    check_parse("[(_ (~seq k v) ...) #'(list (~@ v 'k) ...)]", "(m a 1 b 2)", "(1 a 2 b)");
    check_parse(
        "[(_ a:id ... b ... c:id) #''((a ...) (b ...) c)]",
        "(list (m x 1 y z) (m x y))",
        "(((x) (1 y) z) ((x) () y))",
    );
    check_parse(
        "[(_ (~or* a:id (~and whole (a:id _))) ...) #''(a ...)] [_ #'0]",
        "(list (m x (y 1)) (m 1))",
        "((x y) 0)",
    );
}

#[test]
fn syntax_classes_that_are_only_patterns_are_followed() {
    check_parse(
        "[(_ (b:binding ...) e) #:fail-when (check-duplicate-identifier (attribute b.name)) \"twice\"
          #'(let ([b.name b.value] ...) e)]",
        "(m ([x 1] [y = 2]) (list x y))",
        "(1 2)",
    );
    check_parse("[(_ o:option ... e) #'(list o.value ... e)]", "(m #:a 1 #:b 2 3)", "(1 2 3)");
}

#[test]
fn code_that_only_rejects_bad_uses_is_passed_over() {
    check_output(
        "#lang racket
         (define-syntax (m stx)
           (syntax-case stx ()
             [(_ (x ...)) (andmap identifier? (syntax->list #'(x ...)))
              (begin (when (null? (syntax-e #'(x ...))) (raise-syntax-error #f \"empty\" stx)) #''(x ...))]
             [_ (raise-syntax-error #f \"bad\" stx)]))
         (write (m (a b)))",
        "(a b)",
    );
}

#[test]
fn a_search_with_too_many_choices_is_stopped() {
    let text = format!(
        "#lang racket\n(define-syntax (m s) (syntax-parse s [(_ (~or* a b) ... 0) #'0])) (m {})",
        "1 ".repeat(60)
    );
    let codes: Vec<_> = standalone(&text).2.iter().map(|problem| problem.code).collect();
    assert_eq!(codes, ["expansion-limit"]);
}

//! Every feature at every place of texts that are half typed, for what holds of all answers.

use super::fixture::Fixture;
use super::index::whole;
use super::{Cancellation, Span};

const TEXTS: [&str; 3] = [
    "\u{feff};; é\r\n(define-record-type p (mk x) p? (x px))\r#;(a . b) #|c|#\n\
     (define ((|f 😀| a) . r) `(,a ,@r . #(#\\λ \"s\")))\n\
     (define-syntax m (syntax-rules () ((_ n ...) (let ((n mk) ...) (list (n 1) ...)))))\n\
     (let l ((i '#0=(1 . #0#))) (do () (i (map px (m u v))) (l (|f 😀| i))))",
    "#lang racket\n(provide (struct-out s)) (struct s (a [b #:mutable]))\n\
     (define (g #:k [k #&1] . r) (match k [(s a _) (a . < . 2)] [#hash((1 . 2)) ()]))\n\
     (for/list ([x (in-list (list g s-a))]) (send x go #'x) (x (s 1 2)))",
    "(use-modules (srfi srfi-26)) (define* (h #:key k) \"Doc.\" (call/cc (cut k <>)))\n\
     (guard (e (else e)) (h #:k (case-lambda ((a) a) (all (values)))) (if) (let ((z)) . z))",
];

#[test]
fn every_feature_answers_everywhere() {
    TEXTS.into_iter().for_each(|text| ask_everything(text, 1));
}

#[test]
fn every_feature_answers_in_cut_texts() {
    let mut random = fastrand::Rng::with_seed(7);
    for text in TEXTS {
        let characters: Vec<char> = text.chars().collect();
        for _ in 0..6 {
            let start = random.usize(..characters.len());
            let end = random.usize(start..=characters.len());
            ask_everything(
                &characters[..start].iter().chain(&characters[end..]).collect::<String>(),
                5,
            );
        }
    }
}

fn ask_everything(text: &str, stride: usize) {
    let fixture = Fixture::new(text);
    let (snapshot, survey, cancellation) =
        (fixture.snapshot(), fixture.survey(), Cancellation::default());
    let analysis = survey.analysis();
    let mut spans: Vec<Span> = analysis.tokens().iter().map(|token| token.span).collect();
    assert!(spans.windows(2).all(|pair| pair[0].end <= pair[1].start), "{text}");
    assert!(analysis.outline().iter().all(|it| it.form.contains(it.binder)), "{text}");
    assert!(analysis.folds().iter().all(|fold| fold.first_line < fold.last_line), "{text}");
    assert!(
        analysis.call_graph().nodes.iter().flatten().all(|it| it.form.contains(it.focus)),
        "{text}"
    );
    spans.extend(survey.lenses().iter().map(|lens| lens.span));
    spans.extend(survey.remarks(40).iter().map(|remark| remark.span));
    spans.extend(survey.callee_hints(whole(fixture.file)).iter().map(|hint| hint.span));
    spans.extend(survey.value_hints(whole(fixture.file)).iter().map(|hint| hint.span));
    let offsets = text.char_indices().map(|(at, _)| at as u32).chain([text.len() as u32]);
    for (index, offset) in offsets.enumerate().step_by(stride) {
        let (hover, links) = (survey.hover(offset), survey.links(offset));
        assert!(hover.is_some() || survey.flow(offset).is_none(), "{offset} of {text}");
        let selections = analysis.selections(offset);
        assert!(selections.windows(2).all(|pair| pair[1].contains(pair[0])), "{offset} of {text}");
        for usage in survey.signature_help(offset) {
            assert!(usage.parameters.iter().all(|bytes| usage.label.get(bytes.clone()).is_some()));
        }
        for routine in survey.routines(offset) {
            let calls = [survey.incoming_calls(routine.form), survey.outgoing_calls(routine.form)];
            spans.extend(calls.into_iter().flatten().flat_map(|(_, sites)| sites));
        }
        spans.extend([links.returns_from, links.returns_to, survey.callees(offset)].concat());
        spans.extend([survey.origins(offset), analysis.definitions(offset)].concat());
        spans.extend(analysis.highlights(offset).iter().map(|highlight| highlight.span));
        spans.extend(snapshot.references(analysis, offset, true, &cancellation).unwrap());
        // These two expand the text again.
        if index % 31 == 0 {
            let completions = snapshot.completions(&survey, offset, &cancellation).unwrap();
            spans.extend(completions.map(|completions| completions.typed));
            let renaming = snapshot.rename(analysis, offset, "new", &cancellation).unwrap();
            spans.extend(renaming.into_iter().flat_map(|it| it.edits).map(|edit| edit.span));
        }
    }
    for span in spans {
        assert!(
            span.file == fixture.file && text.get(span.range()).is_some(),
            "{span:?} of {text}"
        );
    }
}

//! Writing the text that takes a call's place.
//!
//! Atoms and comments are copied as they stand, so a string keeps its lines. Each other line keeps
//! its place relative to the bracket or the item that it was lined up with.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Inliner;
use super::plan::{Operand, OperandText, Wrapper};
use super::site::Approved;
use super::source::{LINE_ENDS, Source, TAB_WIDTH, column_after, last_line};
use crate::ide::Edit;
use crate::ide::cursor::{children, symbol, walk};
use crate::ir::Family;
use crate::limits::with_stack;
use crate::syntax::{Datum, Span};

/// A new form stays on one line if that ends by this column.
const LINE_WIDTH: usize = 80;

/// An edit, and where its text came from.
pub(super) struct Replacement {
    pub edit: Edit,
    /// The part of the text that is not comments around it.
    pub code: Range<usize>,
    /// Each identifier in the text, with its original. A built-in name that is new has none.
    pub identifiers: Vec<(Range<usize>, Option<Span>)>,
}

struct Writer<'w, 'a> {
    inliner: &'w Inliner<'a>,
    /// The calls to inline, in case one is among another's arguments.
    calls: &'w FxHashMap<Span, &'w Approved<'a>>,
    out: String,
    column: usize,
    line_end: &'static str,
    indents_with_tabs: bool,
    identifiers: Vec<(Range<usize>, Option<Span>)>,
}

/// The text that is being copied. In a body, arguments stand in for parameters.
#[derive(Clone, Copy)]
struct Origin<'o, 'a> {
    source: Source<'a>,
    body_of: Option<(&'o Approved<'a>, &'o FxHashMap<Span, &'o Operand<'a>>)>,
}

/// The replacements for some calls. One that lies within another is part of that one's.
pub(super) fn replacements<'c, 'a: 'c>(
    inliner: &Inliner<'a>,
    calls: impl IntoIterator<Item = &'c Approved<'a>>,
) -> Vec<Replacement> {
    let calls: Vec<&Approved> = calls.into_iter().collect();
    let by_span =
        calls.iter().copied().map(|call| (call.site.form.span, call)).collect::<FxHashMap<_, _>>();
    let is_outermost =
        |call: &&Approved| !call.site.around.iter().any(|outer| by_span.contains_key(&outer.span));
    let replace = |call: &Approved<'a>| {
        let (span, source) = (call.site.form.span, call.site.source);
        let line = source.line_before(span.start);
        let mut writer = Writer {
            inliner,
            calls: &by_span,
            out: String::new(),
            column: column_after(0, line),
            line_end: inliner.analysis.text_of(span.file).map_or("\n", |text| text.line_end()),
            indents_with_tabs: line.starts_with('\t'),
            identifiers: Vec::new(),
        };
        let after = source.text[span.end as usize..].trim_start_matches([' ', '\t']);
        let code = writer.inline(call, after.is_empty() || after.starts_with(LINE_ENDS));
        Replacement { edit: Edit { span, text: writer.out }, code, identifiers: writer.identifiers }
    };
    calls.iter().copied().filter(is_outermost).map(replace).collect()
}

impl<'a> Writer<'_, 'a> {
    fn inline(&mut self, call: &Approved<'a>, ends_line: bool) -> Range<usize> {
        let Approved { site, callee, plan, .. } = call;
        let (before, after) = (
            &site.source.text[..site.form.span.start as usize],
            &site.source.text[site.form.span.end as usize..],
        );
        // Brackets kept the call apart from its neighbours, and an atom would run into them.
        if before.ends_with(|it: char| !it.is_whitespace() && !"([{,@\u{feff}".contains(it)) {
            self.write(" ");
        }
        let mut indent = self.column;
        let leading = callee.source.between(callee.inside.start, callee.body[0].span.start);
        let has_head = plan.keeps_operator || plan.wrapper != Wrapper::None;
        let comments = site.source.gaps(site.form).chain((!has_head).then_some(leading));
        for comment in comments.map(str::trim).filter(|it| !it.is_empty()) {
            self.comments_then_line(comment, indent);
        }

        let (start, is_flat) = (self.out.len(), self.is_flat(call));
        let mut open = 0;
        if plan.keeps_operator {
            self.open(self.inliner.sequencer(site), &[], call);
            (indent, open) = (indent + 2, open + 1);
            self.separate("", is_flat, indent);
            self.datum(&children(site.form)[0], Origin { source: site.source, body_of: None });
        }
        if plan.wrapper != Wrapper::None {
            if plan.keeps_operator {
                self.separate("", is_flat, indent);
            }
            let bound: Vec<&Operand> = plan.operands.iter().filter(|it| it.is_bound).collect();
            self.open(if plan.wrapper == Wrapper::Let { "let" } else { "begin" }, &bound, call);
            (indent, open) = (indent + 2, open + 1);
        }
        if has_head {
            self.separate(leading, is_flat, indent);
        }
        self.body(call, is_flat, indent);

        let mut end = self.out.len();
        let last = callee.body[callee.body.len() - 1].span.end;
        let trailing = callee.source.between(last, callee.inside.end).trim_end();
        self.comments(trailing, indent);
        if trailing.contains(';') && (has_head || !ends_line) {
            self.new_line(indent);
        }
        if has_head {
            self.write(&")".repeat(open));
            end = self.out.len();
        }
        if after.starts_with(|it: char| !it.is_whitespace() && !")]}".contains(it)) {
            self.write(" ");
        }
        start..end
    }

    /// Writes `(begin`, or `(let` and its bindings.
    fn open(&mut self, keyword: &'static str, bound: &[&Operand<'a>], call: &Approved<'a>) {
        self.write("(");
        self.identifier(keyword, None);
        if keyword != "let" {
            return;
        }
        let is_flat = self.is_flat(call);
        let (open, close) = self.binding_brackets(call);
        self.write(" (");
        let indent = self.column;
        for (index, operand) in bound.iter().enumerate() {
            if index > 0 {
                self.separate("", is_flat, indent);
            }
            let binder = call.callee.parameters[operand.parameter].binder;
            self.write(open);
            self.identifier(call.callee.source.slice(binder), Some(binder));
            self.write(" ");
            self.operand(operand, call);
            self.write(close);
        }
        self.write(")");
    }

    fn body(&mut self, call: &Approved<'a>, is_flat: bool, indent: usize) {
        let Approved { callee, plan, .. } = call;
        let mut uses = FxHashMap::default();
        for operand in plan.operands.iter().filter(|operand| !operand.is_bound) {
            uses.extend(callee.parameters[operand.parameter].uses.iter().map(|&it| (it, operand)));
        }
        let origin = Origin { source: callee.source, body_of: Some((call, &uses)) };
        for (index, form) in callee.body.iter().enumerate() {
            if let Some(previous) = callee.body[..index].last() {
                let gap = callee.source.between(previous.span.end, form.span.start);
                self.separate(gap, is_flat, indent);
            }
            self.datum(form, origin);
        }
    }

    fn operand(&mut self, operand: &Operand<'a>, call: &Approved<'a>) {
        let origin = Origin { source: call.site.source, body_of: None };
        match operand.text {
            OperandText::Given(datum) => self.datum(datum, origin),
            OperandText::Default(datum) => {
                self.datum(datum, Origin { source: call.callee.source, ..origin })
            }
            OperandText::Rest([]) => self.write("'()"),
            OperandText::Rest(items) => {
                self.write("(");
                self.identifier("list", None);
                let indent = self.column + 1;
                let mut previous = items[0].span.start;
                for item in items {
                    let gap = origin.source.between(previous, item.span.start);
                    self.separate("", !gap.contains(LINE_ENDS), indent);
                    self.datum(item, origin);
                    previous = item.span.end;
                }
                self.write(")");
            }
        }
    }

    fn datum(&mut self, datum: &'a Datum, origin: Origin<'_, 'a>) {
        let (source, span) = (origin.source, datum.span);
        match origin.body_of {
            Some((call, uses)) if uses.contains_key(&span) => self.operand(uses[&span], call),
            None if self.calls.contains_key(&span) => {
                with_stack(|| self.inline(self.calls[&span], false));
            }
            _ if symbol(datum).is_some() => self.identifier(source.slice(span), Some(span)),
            _ if children(datum).is_empty() => self.write(source.slice(span)),
            _ => with_stack(|| self.compound(datum, origin)),
        }
    }

    fn compound(&mut self, datum: &'a Datum, origin: Origin<'_, 'a>) {
        let source = origin.source;
        let old_column = |offset| column_after(0, source.line_before(offset));
        let mut items: Vec<&Datum> = children(datum).iter().collect();
        items.sort_by_key(|item| item.span.start);
        // The bracket and the items on its line: where each stood, and its column now.
        let mut anchors = vec![(datum.span.start, self.column)];
        let (mut done, mut is_first_line) = (datum.span.start, true);
        for item in items.into_iter().map(Some).chain([None]) {
            let next = item.map_or(datum.span.end, |item| item.span.start);
            let gap = source.between(done, next);
            if gap.contains(LINE_ENDS) {
                let column = old_column(next);
                let lined_up =
                    anchors.iter().take(4).find(|&&(offset, _)| old_column(offset) == column);
                let &(offset, now) = lined_up.unwrap_or(&anchors[0]);
                self.lines(gap, |old| (old + now).saturating_sub(old_column(offset)));
                is_first_line = false;
            } else {
                self.write(gap);
            }
            if let Some(item) = item {
                anchors.extend(is_first_line.then_some((next, self.column)));
                self.datum(item, origin);
                done = item.span.end;
            }
        }
    }

    /// Whether everything fits on the line where the call stands.
    fn is_flat(&self, call: &Approved) -> bool {
        let body = call.callee.source.slice(call.callee.inside).trim();
        let text = call.site.source.slice(call.site.form.span);
        let bound = call.plan.operands.iter().filter(|operand| operand.is_bound);
        let names: usize =
            bound.map(|it| call.callee.parameters[it.parameter].name.len() + 3).sum();
        let start = column_after(0, call.site.source.line_before(call.site.form.span.start));
        (call.callee.body.len() == 1 || call.plan.wrapper != Wrapper::None)
            && !body.contains(['\n', '\r', ';'])
            && !text.contains(LINE_ENDS)
            && start + "(let () )".len() + names + text.len() + body.len() <= LINE_WIDTH
    }

    /// The brackets of the nearest `let` binding, or else those that are usual in the dialect.
    fn binding_brackets(&self, call: &Approved) -> (&'static str, &'static str) {
        let first_binding = |source: Source, data: &[Datum]| {
            let mut is_square = None;
            walk(data, |form| {
                if matches!(self.inliner.keyword(form), Some("let" | "let*" | "letrec" | "do")) {
                    let bindings = children(form).iter().skip(1).find(|it| symbol(it).is_none());
                    let binding = bindings.and_then(|it| children(it).first());
                    is_square =
                        is_square.or(binding.map(|it| source.slice(it.span).starts_with('[')));
                }
                is_square.is_none()
            });
            is_square
        };
        let site = &call.site;
        let nearby = site
            .around
            .first()
            .and_then(|&it| first_binding(site.source, std::slice::from_ref(it)));
        let is_square = nearby.or_else(|| {
            *self
                .inliner
                .has_square_bindings
                .get_or_init(|| first_binding(site.source, site.source.data))
        });
        match is_square.unwrap_or(self.inliner.analysis.code.program.family == Family::Racket) {
            true => ("[", "]"),
            false => ("(", ")"),
        }
    }

    /// Writes what stands between two forms: the comments of `gap`, then a space or a new line.
    fn separate(&mut self, gap: &str, is_flat: bool, indent: usize) {
        match gap.rfind(LINE_ENDS) {
            _ if is_flat && gap.trim().is_empty() => self.write(" "),
            Some(end) if gap[end..].trim().is_empty() => self
                .comments_then_line(gap[..end].strip_suffix('\r').unwrap_or(&gap[..end]), indent),
            _ => self.comments_then_line(gap.trim_end(), indent),
        }
    }

    fn comments_then_line(&mut self, gap: &str, indent: usize) {
        self.comments(gap, indent);
        self.new_line(indent);
    }

    fn comments(&mut self, gap: &str, indent: usize) {
        self.lines(gap, |_| indent);
    }

    /// Copies text that holds no datum, giving its later lines new indentation. The lines within a
    /// block comment stay as they are.
    fn lines(&mut self, gap: &str, indent: impl Fn(usize) -> usize) {
        let mut open_comments = 0;
        for (index, line) in gap.replace("\r\n", "\n").split(LINE_ENDS).enumerate() {
            let content = line.trim_start_matches([' ', '\t']);
            if index == 0 {
                self.write(line);
            } else if open_comments > 0 {
                self.write(self.line_end);
                self.write(line);
            } else {
                self.new_line(indent(column_after(0, &line[..line.len() - content.len()])));
                self.write(content);
            }
            open_comments = (open_comments + line.matches("#|").count())
                .saturating_sub(line.matches("|#").count());
        }
    }

    fn new_line(&mut self, indent: usize) {
        let line = last_line(&self.out);
        if line.len() < self.out.len() && line.bytes().all(|it| matches!(it, b' ' | b'\t')) {
            self.out.truncate(self.out.len() - line.len());
        }
        let tabs = if self.indents_with_tabs { indent / TAB_WIDTH } else { 0 };
        self.write(self.line_end);
        self.write(&"\t".repeat(tabs));
        self.write(&" ".repeat(indent - tabs * TAB_WIDTH));
    }

    fn identifier(&mut self, text: &str, original: Option<Span>) {
        self.identifiers.push((self.out.len()..self.out.len() + text.len(), original));
        self.write(text);
    }

    fn write(&mut self, text: &str) {
        let line = last_line(text);
        self.column = column_after(if line.len() == text.len() { self.column } else { 0 }, line);
        self.out.push_str(text);
    }
}

//! Every question that an editor asks.

use std::fmt::Debug;

use schemeflow_analysis::ide::{Cancellation, Cancelled, Edit, FileId, Snapshot, Span};

use crate::Opened;

/// At how many places in a file the questions about one place are asked.
const PLACES: usize = 4;

impl Opened {
    /// The answers for all files, a line to each.
    pub fn answers(&self) -> Vec<String> {
        let mut answers = Answers { snapshot: self.workspace.snapshot(), lines: Vec::new() };
        for &file in &self.files {
            answers.ask_about(file).expect("nothing cancels");
        }
        answers.lines
    }
}

struct Answers {
    snapshot: Snapshot,
    lines: Vec<String>,
}

impl Answers {
    fn ask_about(&mut self, file: FileId) -> Result<(), Cancelled> {
        let (snapshot, never) = (self.snapshot.clone(), &Cancellation::default());
        let survey = snapshot.full_survey(file, never)?;
        let analysis = survey.analysis();
        let text = analysis.text().as_str();
        let whole = Span { file, start: 0, end: text.len() as u32 };

        for diagnostic in snapshot.diagnostics(file, never)? {
            self.check_span(diagnostic.span);
            diagnostic.related.iter().for_each(|related| self.check_span(related.span));
            self.note("diagnostic", diagnostic);
        }
        self.note("remarks", survey.remarks(60));
        self.note("hints", (survey.callee_hints(whole), survey.value_hints(whole)));
        self.note("lenses", survey.lenses());
        self.note("structure", (analysis.tokens(), analysis.outline(), analysis.folds()));
        self.note("graph", analysis.call_graph());

        let sites = snapshot.inline_sites(file, None, never)?;
        let count = text.chars().count();
        let spread = text.char_indices().step_by(count / PLACES + 1).map(|(at, _)| at as u32);
        for offset in spread.chain(sites.iter().take(2).map(|site| site.span.start)) {
            self.note("hover", (offset, survey.hover(offset), survey.flow(offset)));
            self.note("places", (survey.callees(offset), survey.origins(offset)));
            self.note("links", (survey.links(offset), survey.routines(offset)));
            self.note("signature", survey.signature_help(offset));
            self.note("explanation", survey.explain(offset, never)?);
            self.note("names", (analysis.definitions(offset), analysis.highlights(offset)));
            self.note("selections", analysis.selections(offset));
            self.note("references", snapshot.references(analysis, offset, true, never)?);
            let inline = snapshot.inline(file, offset, None, never)?;
            if let Some(Ok(edits)) = inline.as_ref().map(|inline| &inline.edits) {
                edits.iter().for_each(|edit| self.check_span(edit.span));
                let here = edits.iter().filter(|edit| edit.span.file == file);
                self.note("inlined", Edit::apply(text, here));
            }
            self.note("inline", inline);
        }
        let middle = text.char_indices().nth(count / 2).map_or(0, |(at, _)| at as u32);
        // Completion lists a whole standard library, which costs far more than all the rest.
        if count % 32 == 7 {
            self.note("completions", snapshot.completions(&survey, middle, never)?);
        }
        self.note("rename", snapshot.rename(analysis, middle, "x", never)?);
        Ok(())
    }

    fn note(&mut self, question: &str, answer: impl Debug) {
        self.lines.push(format!("{question}: {answer:?}"));
    }

    /// A span that is shown to the user lies in one of the user's files.
    fn check_span(&self, span: Span) {
        let text = self.snapshot.text(span.file).expect("the span's file is open");
        assert!(text.as_str().get(span.range()).is_some(), "{span:?} does not slice its text");
    }
}

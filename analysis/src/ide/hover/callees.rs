//! Links to the procedures that a value may be, or that a call may enter.

use super::{MOST_ITEMS, WIDTH, more};
use crate::ide::note::Note;
use crate::ide::procedure::Callee;
use crate::ide::survey::Flow;
use crate::ide::{Kind, Span, Survey};

impl Survey {
    /// `flow` is that of the text at `span`, and `call` is that text or has it as its operator.
    pub(super) fn callee_notes(&self, span: Span, call: Option<Span>, flow: &Flow) -> Vec<Note> {
        let mut notes = Vec::new();
        if call.is_none_or(|call| call == span) {
            self.list_set(["Is ", "May be"], span, flow, &mut notes);
        }
        if let Some(targets) = call.and_then(|call| self.targets(call)) {
            self.list_set(["Calls ", "May call"], span, &targets.operator, &mut notes);
            if let Some(builtin) = Callee::all_in(&targets.operator.0).last() {
                let verb = if targets.through.len() > 1 { " may call" } else { " calls" };
                self.list(
                    Note::default().code(builtin.label()).text(verb),
                    &targets.through,
                    &mut notes,
                );
            }
        }
        notes
    }

    /// `verbs` are for a set that is one procedure, and for any other.
    fn list_set(&self, verbs: [&str; 2], span: Span, flow: &Flow, notes: &mut Vec<Note>) {
        let callees = Callee::all_in(&flow.0);
        let (true, [only]) = (flow.0.iter().all(|it| it.kind() == Kind::Procedure), &callees[..])
        else {
            if callees.iter().any(|callee| callee.origin.is_some()) {
                self.list(Note::default().text(verbs[1]), &callees, notes);
            }
            return;
        };
        // A link is no news on the procedure itself, nor on its name where it is defined.
        let home = self.analysis();
        let spelling = home.slice(span).trim_start_matches(['(', '[']);
        let is_named = only.name.is_some_and(|name| spelling.starts_with(name.as_str()));
        let is_evident = match only.origin {
            Some(origin) if span.contains(origin) => true,
            Some(origin) => {
                is_named && (origin.contains(span) || home.definitions(span.start) == [span])
            }
            None => is_named,
        };
        notes.extend(match only.origin {
            _ if is_evident => None,
            Some(origin) if is_named && !self.is_call(span) => {
                let lead = if origin.file == home.file { "Defined on " } else { "Defined at " };
                Some(Note::default().text(lead).link(self.place(origin), origin).text("."))
            }
            _ => Some(self.named(Note::default().text(verbs[0]), only).text(".")),
        });
    }

    fn list(&self, lead: Note, callees: &[Callee], notes: &mut Vec<Note>) {
        match callees {
            [] => {}
            [only] => notes.push(self.named(lead.text(" "), only).text(".")),
            _ => {
                notes.push(lead.text(":"));
                for callee in callees.iter().take(MOST_ITEMS) {
                    let item = self.named(Note::item(), callee);
                    notes.push(match self.signatures(callee).first() {
                        Some(signature) => item.text(": ").code(signature.line(WIDTH - 20)),
                        None => item,
                    });
                }
                notes.extend(more(callees.len(), "other"));
            }
        }
    }

    fn named(&self, note: Note, callee: &Callee) -> Note {
        match callee.origin {
            Some(origin) => {
                note.link(callee.label(), origin).text(format!(" ({})", self.place(origin)))
            }
            None => note.text("the built-in ").code(callee.label()),
        }
    }
}

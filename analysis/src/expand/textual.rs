//! What a use of `define-macro` can reach besides the names that are written in the macro: those
//! that its helper procedures quote, and those that it builds from pieces.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::environment::ScopeId;
use super::expander::Expander;
use super::forms::defined_name;
use super::macros::Macro;
use super::opaque::Mentions;
use super::tree::{Identifier, Syntax};

const NAME_BUILDERS: &[&str] = &["string->symbol", "symbol-append", "symbol"];

/// What some transformers and their helpers hold.
#[derive(Default)]
struct Survey {
    /// The quoted names, each with whether the output may assign or define it.
    quoted: Vec<(Identifier, bool)>,
    /// The strings and the lone quoted symbols, from which names may be built.
    pieces: Vec<String>,
    builds_names: bool,
}

impl Expander<'_> {
    /// Adds the variables that `form` may reach through these textual macros.
    pub fn mentions_of_textual(
        &self,
        macros: &[Arc<Macro>],
        form: &Syntax,
        scope: ScopeId,
        mentions: &mut Mentions,
    ) {
        let Survey { quoted, mut pieces, builds_names } = self.survey(macros);
        let mut named = Vec::new();
        for &(identifier, is_operand) in &quoted {
            let meaning = self.resolve(Identifier::plain(identifier.name), scope);
            self.mention(meaning, is_operand, mentions, &mut named);
        }
        self.mentions_of_macros(named, Some(scope), mentions);

        if !builds_names || !quoted.iter().any(|(it, _)| changes_a_variable(&it.name)) {
            return;
        }
        let mut pending: Vec<&Syntax> = form.children().iter().skip(1).collect();
        while let Some(part) = pending.pop() {
            pieces.extend(piece(part));
            pending.extend(part.children());
        }
        for &variable in self.redefinitions.texts.keys() {
            let name = self.program.variables[variable].name.to_lowercase();
            if pieces.is_empty() || pieces.iter().any(|piece| name.contains(piece)) {
                mentions.insert(variable, true);
            }
        }
    }

    fn survey(&self, macros: &[Arc<Macro>]) -> Survey {
        let (mut survey, mut seen) = (Survey::default(), FxHashSet::default());
        // Each part comes with the place of its macro, and whether it is quoted.
        let mut pending: Vec<_> = macros.iter().map(|it| (&it.text, it.place, false)).collect();
        while let Some((part, place, is_quoted)) = pending.pop() {
            let mut children = part.children();
            match (part.identifier(), part.clause()) {
                (Some(name), _) if is_quoted => survey.quoted.push((name, true)),
                (Some(name), _) => {
                    survey.builds_names |= NAME_BUILDERS.contains(&name.name.as_str());
                    let helper = self.own_variable(self.resolve_at(name, place));
                    let text = helper.filter(|&it| seen.insert(it));
                    let text = text.and_then(|it| self.redefinitions.texts.get(&it));
                    pending.extend(text.map(|text| (text, place, false)));
                }
                (_, Some(("quote" | "quasiquote", [datum]))) if !is_quoted => {
                    survey.pieces.extend(piece(datum));
                    pending.push((datum, place, true));
                    continue;
                }
                (_, Some(("unquote" | "unquote-splicing", code))) => {
                    pending.extend(code.iter().map(|code| (code, place, false)));
                    continue;
                }
                (_, Some((head, operands))) if is_quoted => {
                    survey.quoted.extend(children[0].identifier().map(|name| (name, false)));
                    let header = operands.first().filter(|_| changes_a_variable(head));
                    let target = header.and_then(|header| defined_name(header).identifier());
                    survey.quoted.extend(target.map(|name| (name, true)));
                    children = operands;
                }
                _ if !is_quoted => survey.pieces.extend(piece(part)),
                _ => {}
            }
            pending.extend(children.iter().map(|child| (child, place, is_quoted)));
        }
        survey
    }
}

fn changes_a_variable(head: &str) -> bool {
    head.starts_with("def") || matches!(head, "set!" | "fluid-let")
}

/// What a name or a string adds to a name that is built from it, without punctuation at its ends.
fn piece(part: &Syntax) -> Option<String> {
    let text = part.string().or(part.name())?.trim_matches(|c: char| !c.is_alphanumeric());
    (!text.is_empty()).then(|| text.to_lowercase())
}

//! Racket's `provide`. A contract is not checked: it only lets the variables in it escape.

use super::aliases;
use super::racket::path_key;
use crate::expand::body::Body;
use crate::expand::environment::ScopeId;
use crate::expand::environment::{DefinitionKind, Meaning};
use crate::expand::expander::Expander;
use crate::expand::name_set::NameSet;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::limits::with_stack;
use crate::syntax::Literal;

pub(super) fn provide(
    _: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    if !body.is_top_level {
        return Err(Malformed::Unsupported);
    }
    let specifications = form.operands()?.to_vec();
    body.exports.push(Box::new(move |expander, body, exports| {
        exports.extend(Provider { expander, scope, body }.all(&specifications));
    }));
    Ok(())
}

pub(super) fn provide_contract(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let writer = expander.writer(form);
    let contracts = writer.form("contract-out", form.operands()?.to_vec());
    provide(expander, &writer.form("provide", [contracts]), scope, body)
}

struct Provider<'e, 'a> {
    expander: &'e mut Expander<'a>,
    scope: ScopeId,
    body: &'e Body,
}

impl Provider<'_, '_> {
    fn all(&mut self, specifications: &[Syntax]) -> NameSet {
        let mut exports = NameSet::default();
        for specification in specifications {
            with_stack(|| self.add(specification, &mut exports));
        }
        exports
    }

    fn add(&mut self, specification: &Syntax, exports: &mut NameSet) {
        let Some((word, operands)) = specification.clause() else {
            return self.expander.export(specification, specification, self.scope, exports);
        };
        match (word, operands) {
            ("rename-out", pairs) => {
                for (name, alias) in aliases(pairs) {
                    self.expander.export(name, alias, self.scope, exports);
                }
            }
            ("rename", [name, alias]) => self.expander.export(name, alias, self.scope, exports),
            ("struct-out" | "struct", [name, ..]) => self.structure(name, exports),
            ("contract-out", clauses) => self.contracts(clauses, exports),
            ("combine-out" | "protect-out" | "protect", inner) => exports.extend(self.all(inner)),
            ("for-meta", [phase, inner @ ..]) if phase.literal() == Some(&Literal::Integer(0)) => {
                exports.extend(self.all(inner));
            }
            // An importer may select these by name, though they mean nothing at run time.
            ("for-syntax" | "for-label" | "for-template" | "for-meta" | "for-space", _) => {
                exports.is_open = true;
            }
            ("prefix-out", [prefix, inner @ ..]) => {
                exports.extend(self.all(inner).prefixed(prefix.name().unwrap_or_default()));
            }
            ("except-out", [inner, hidden @ ..]) => {
                let mut names = self.all(std::slice::from_ref(inner));
                let hidden = self.all(hidden);
                let doomed =
                    names.named().filter(|it| hidden.named().any(|other| other.1.is_same(it.1)));
                let doomed: Vec<_> = doomed.chain(hidden.named()).collect();
                doomed.into_iter().for_each(|(name, _)| names.remove(name));
                exports.extend(names);
            }
            ("all-defined-out" | "all-defined", _) => {
                exports.extend(self.body.defined(self.expander.file))
            }
            ("all-defined-except", hidden) => {
                exports.extend(without(self.body.defined(self.expander.file), hidden))
            }
            ("all-from-out" | "all-from", paths) => {
                paths.iter().for_each(|path| exports.extend(self.required(path)));
            }
            ("all-from-except", [path, hidden @ ..]) => {
                exports.extend(without(self.required(path), hidden))
            }
            // A form that a macro gives its meaning to may export whatever is written in it.
            _ => {
                exports.is_open = true;
                self.expander.expose(specification, self.scope);
                specification.for_each_identifier(|piece, identifier, _| {
                    self.expander
                        .note_reference(piece, self.expander.resolve(identifier, self.scope));
                    let is_all = identifier.name == "all-defined-out";
                    for (own, _) in &self.body.definitions {
                        if (is_all || *own == identifier) && exports.get(own.name).is_none() {
                            exports.insert(own.name, Meaning::Unknown(own.name));
                        }
                    }
                    if is_all {
                        self.body.definitions.iter().for_each(|&(_, it)| self.expander.share(it));
                    }
                });
            }
        }
    }

    fn required(&self, path: &Syntax) -> NameSet {
        let key = path_key(path);
        let found =
            self.body.required.iter().filter(|(other, _)| *other == key).map(|it| it.1.clone());
        let merged = found.reduce(|mut all, more| {
            all.extend(more);
            all
        });
        merged.unwrap_or_else(NameSet::unknown)
    }

    fn structure(&mut self, name: &Syntax, exports: &mut NameSet) {
        let name = name.head().unwrap_or(name);
        self.expander.export(name, name, self.scope, exports);
        let meaning = name.identifier().map(|name| self.expander.resolve(name, self.scope));
        let Some((Meaning::Defined(home, _), DefinitionKind::Record(record))) =
            meaning.and_then(|meaning| Some((meaning, self.expander.defined_as(meaning)?)))
        else {
            exports.is_open = true;
            return;
        };
        for &member in &record.members {
            exports.insert(
                self.expander.definition(home, member).name,
                Meaning::Defined(home, member),
            );
        }
    }

    fn contracts(&mut self, clauses: &[Syntax], exports: &mut NameSet) {
        self.expander.environment.has_contracts = true;
        for clause in clauses {
            let contracts = match (clause.clause(), clause.list()) {
                (Some(("struct", [name, fields, ..])), _) => {
                    self.structure(name, exports);
                    fields.children().iter().filter_map(|field| field.children().get(1)).collect()
                }
                (Some(("rename", [name, alias, contract])), _) => {
                    self.expander.export(name, alias, self.scope, exports);
                    vec![contract]
                }
                (_, Some([name, contract])) => {
                    // It may instead list the variables of `#:exists`.
                    if name.identifier().is_some_and(|it| {
                        self.expander.resolve(it, self.scope).free_name().is_none()
                    }) || contract.identifier().is_none()
                        || clauses.iter().all(|clause| clause.keyword().is_none())
                    {
                        self.expander.export(name, name, self.scope, exports);
                    }
                    vec![contract]
                }
                _ => Vec::new(),
            };
            for contract in contracts {
                self.expander.expose(contract, self.scope);
                self.expander.read_names_in(contract, self.scope);
            }
        }
    }
}

fn without(mut names: NameSet, hidden: &[Syntax]) -> NameSet {
    hidden.iter().filter_map(Syntax::identifier).for_each(|hidden| names.remove(hidden.name));
    names
}

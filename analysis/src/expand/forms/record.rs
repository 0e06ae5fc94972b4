//! The `define-record-type` of R7RS and SRFI 9, and what every kind of record definition needs.

use std::sync::Arc;

use super::Form;
use super::Handler::Definition;
use crate::expand::body::Body;
use crate::expand::environment::ScopeId;
use crate::expand::environment::{DefinitionId, DefinitionKind, RecordName};
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::Family::{Guile, Racket, Scheme};
use crate::ir::{ExprKind, Field, RecordOperation, RecordProcedure, RecordType, RecordTypeId};
use crate::syntax::Literal;

pub(super) const FORMS: &[Form] = &[Form::new(
    "(define-record-type name (constructor field ...) predicate (field accessor mutator) ...)",
    &[Scheme, Guile, Racket],
    Definition(define_record_type),
)];

impl Expander<'_> {
    /// Defines `name` as one of a record type's procedures.
    pub(in crate::expand) fn define_record_procedure(
        &mut self,
        name: &Syntax,
        record_type: RecordTypeId,
        operation: RecordOperation,
        form: &Syntax,
        body: &mut Body,
    ) -> Checked<DefinitionId> {
        let identifier = name.expect_identifier()?;
        let variable = self.define_variable(name, form, body)?;
        let procedure = Box::new(RecordProcedure { name: identifier.name, record_type, operation });
        let source = name.derived();
        self.defer(body, form, move |expander| {
            let value = expander.emit(ExprKind::Record(procedure), source);
            expander.initialise(variable, value, source)
        });
        self.environment.bound_in(body.scope, identifier).ok_or(Malformed::Unsupported)
    }
}

pub(super) fn define_record_type(
    expander: &mut Expander,
    form: &Syntax,
    _: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    // A file that names no dialect may mean the form of R6RS, or an extension of this one.
    let unexpected =
        if expander.dialect.is_plain() { Malformed::Unsupported } else { Malformed::Shape };
    let [name, constructor, predicate, specifications @ ..] = form.operands()? else {
        return Err(unexpected);
    };
    let name = match name.list() {
        Some([name]) => name,
        Some(_) => return Err(Malformed::Unsupported),
        None => name,
    };
    let type_name = name.expect_identifier()?.name;
    let bare_name = type_name.trim_start_matches('<').trim_end_matches('>');

    let (mut fields, mut field_names, mut procedures) = (Vec::new(), Vec::new(), Vec::new());
    for (index, specification) in (0..).zip(specifications) {
        let parts = specification.list().unwrap_or(std::slice::from_ref(specification));
        let ([field, accessors @ ..], ..=3) = (parts, parts.len()) else { return Err(unexpected) };
        let field = field.expect_identifier()?;
        field_names.push(field);
        fields.push(Field { name: field.name, is_mutable: accessors.len() == 2 });
        let operations = [RecordOperation::Get(index), RecordOperation::Set(index)];
        procedures.extend(accessors.iter().cloned().zip(operations));
    }
    // `#t` asks for the usual name, and `#f` for no such procedure.
    let chosen = |piece: &Syntax, usual: String| match piece.literal() {
        Some(&Literal::Boolean(is_wanted)) => is_wanted.then(|| name.made_up(&usual, name)),
        _ => Some(piece.clone()),
    };
    procedures
        .splice(0..0, chosen(predicate, format!("{bare_name}?")).zip(Some(RecordOperation::Test)));
    let (constructor, indices) = match constructor.list() {
        Some([constructor, taken @ ..]) => {
            let index = |field: &Syntax| {
                let index = field_names.iter().position(|&it| Some(it) == field.identifier());
                index.map(|index| index as u32).ok_or_else(|| match unexpected {
                    Malformed::Shape => Malformed::at(field, "the record type has no such field"),
                    _ => Malformed::Unsupported,
                })
            };
            (Some(constructor.clone()), taken.iter().map(index).collect::<Checked<_>>()?)
        }
        _ => (chosen(constructor, format!("make-{bare_name}")), (0..fields.len() as u32).collect()),
    };
    procedures.splice(0..0, constructor.zip(Some(RecordOperation::Construct(indices))));
    if procedures.iter().any(|(name, _)| name.identifier().is_none()) {
        return Err(unexpected);
    }

    let record_type = expander.program.record_types.push(RecordType {
        name: bare_name.into(),
        source: expander.source(form),
        parent: None,
        fields: fields.into(),
        instances_escape: false,
    });
    let is_name_free = procedures.iter().all(|(it, _)| it.identifier() != name.identifier());
    let members = procedures.into_iter().map(|(name, operation)| {
        expander.define_record_procedure(&name, record_type, operation, form, body)
    });
    let members = members.collect::<Checked<_>>()?;
    if is_name_free {
        let record = Arc::new(RecordName { record_type, value: None, members });
        expander.define(name, DefinitionKind::Record(record), form, body)?;
    }
    Ok(())
}

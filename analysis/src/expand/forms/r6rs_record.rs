//! The `define-record-type` and `define-condition-type` of R6RS.
//!
//! A type with a protocol keeps a *maker* as the value of its name. Given a procedure that takes all
//! the type's fields, the maker gives what the protocol makes of it. A subtype's protocol gets its
//! parent's constructor from that.

use std::sync::Arc;

use super::Form;
use super::Handler::Definition;
use super::structure::UNKNOWN_FIELDS;
use crate::expand::body::Body;
use crate::expand::emit::Writer;
use crate::expand::environment::{DefinitionKind, Meaning, RecordName, ScopeId};
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::Family::{R6rs, Scheme};
use crate::ir::{Field, RecordOperation, RecordType};
use crate::syntax::Symbol;

pub(super) const FORMS: &[Form] = &[
    Form::new(
        "(define-record-type name (fields field ...) clause ...)",
        &[R6rs],
        Definition(record),
    ),
    Form::new(
        "(define-record-type name (constructor field ...) predicate (field accessor mutator) ...)",
        &[Scheme],
        Definition(either_record),
    ),
    Form::new(
        "(define-condition-type name parent constructor predicate (field accessor) ...)",
        &[R6rs],
        Definition(condition),
    ),
];

const CLAUSES: [&str; 7] =
    ["fields", "parent", "protocol", "sealed", "opaque", "nongenerative", "parent-rtd"];

/// What a definition says.
struct Record<'s> {
    name: &'s Syntax,
    constructor: Syntax,
    predicate: Syntax,
    parent: Option<&'s Syntax>,
    protocol: Option<&'s Syntax>,
    /// The name in its `nongenerative` clause. Definitions with the same one make the same type.
    uid: Option<Symbol>,
    /// Each field, with its accessor and its mutator.
    fields: Vec<(Field, Syntax, Option<Syntax>)>,
}

/// A file that names no dialect may mean the form of either report.
fn either_record(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let is_clause =
        |clause: &Syntax| clause.clause().is_some_and(|(head, _)| CLAUSES.contains(&head));
    if expander.dialect.is_plain() && form.operands()?.iter().skip(1).all(is_clause) {
        return record(expander, form, scope, body);
    }
    super::record::define_record_type(expander, form, scope, body)
}

fn record(expander: &mut Expander, form: &Syntax, scope: ScopeId, body: &mut Body) -> Checked<()> {
    let (header, clauses) = form.operands()?.split_first().ok_or(Malformed::Shape)?;
    let name = header.head().unwrap_or(header);
    let type_name = name.expect_identifier()?.name;
    let (constructor, predicate) = match header.children() {
        [] => (
            name.made_up(&format!("make-{type_name}"), name),
            name.made_up(&format!("{type_name}?"), name),
        ),
        [_, constructor, predicate] => (constructor.clone(), predicate.clone()),
        _ => return Err(Malformed::at(header, "expected `(name constructor predicate)` here")),
    };
    let mut record = Record {
        name,
        constructor,
        predicate,
        parent: None,
        protocol: None,
        uid: None,
        fields: Vec::new(),
    };
    for clause in clauses {
        match clause.clause() {
            Some(("fields", fields)) => {
                record.fields = fields.iter().map(|it| field(it, name)).collect::<Checked<_>>()?;
            }
            Some(("parent", [parent])) => record.parent = Some(parent),
            Some(("protocol", [protocol])) => record.protocol = Some(protocol),
            Some(("nongenerative", [uid])) => record.uid = uid.identifier().map(|it| it.name),
            Some(("sealed" | "opaque" | "nongenerative", _)) => {}
            _ => return Err(Malformed::Unsupported),
        }
    }
    record.define(expander, form, scope, body)
}

fn field(specification: &Syntax, owner: &Syntax) -> Checked<(Field, Syntax, Option<Syntax>)> {
    let (is_mutable, name, given) = match specification.clause() {
        Some((mode @ ("mutable" | "immutable"), [name, given @ ..])) => {
            (mode == "mutable", name, given)
        }
        _ => (false, specification, &[][..]),
    };
    let field = Field { name: name.expect_identifier()?.name, is_mutable };
    let usual = format!("{}-{}", owner.name().unwrap_or_default(), field.name);
    let chosen = |index: usize, usual: &str| {
        given.get(index).cloned().unwrap_or_else(|| name.made_up(usual, owner))
    };
    Ok((field, chosen(0, &usual), is_mutable.then(|| chosen(1, &format!("{usual}-set!")))))
}

fn condition(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let [name, parent, constructor, predicate, fields @ ..] = form.operands()? else {
        return Err(Malformed::Shape);
    };
    let fields = fields.iter().map(|field| match field.expect_list()? {
        [name, accessor] => Ok((
            Field { name: name.expect_identifier()?.name, is_mutable: false },
            accessor.clone(),
            None,
        )),
        _ => Err(Malformed::Shape),
    });
    let (constructor, predicate) = (constructor.clone(), predicate.clone());
    let fields = fields.collect::<Checked<_>>()?;
    Record { name, constructor, predicate, parent: Some(parent), protocol: None, uid: None, fields }
        .define(expander, form, scope, body)
}

impl Record<'_> {
    fn define(
        self,
        expander: &mut Expander,
        form: &Syntax,
        scope: ScopeId,
        body: &mut Body,
    ) -> Checked<()> {
        let accessors =
            self.fields.iter().flat_map(|(_, getter, setter)| [getter].into_iter().chain(setter));
        for name in [self.name, &self.constructor, &self.predicate].into_iter().chain(accessors) {
            name.expect_identifier()?;
        }
        let parent = self.parent.and_then(|parent| expander.record_type(parent, scope));
        let mut fields = match (parent, self.parent) {
            (Some(parent), _) => expander.program.record_types[parent].fields.to_vec(),
            (None, Some(name)) if !is_fieldless_condition(expander, name, scope) => {
                vec![Field { name: UNKNOWN_FIELDS.into(), is_mutable: false }]
            }
            _ => Vec::new(),
        };
        let inherited = fields.len();
        let is_complete = fields.iter().all(|field| field.name != UNKNOWN_FIELDS);
        fields.extend(self.fields.iter().map(|&(field, ..)| field));
        let construct = RecordOperation::Construct((0..fields.len() as u32).collect());
        let described = RecordType {
            name: self.name.expect_identifier()?.name,
            source: expander.source(form),
            parent,
            fields: fields.into(),
            instances_escape: false,
        };
        let (types, uids) =
            (&mut expander.program.record_types, &mut expander.redefinitions.record_types);
        let record_type = match self.uid.and_then(|uid| uids.get(&uid)) {
            Some(&earlier) if types[earlier].fields.len() == described.fields.len() => earlier,
            _ => types.push(described),
        };
        uids.extend(self.uid.map(|uid| (uid, record_type)));

        let mut procedures = vec![(&self.predicate, RecordOperation::Test)];
        for (index, (_, getter, setter)) in (inherited as u32..).zip(&self.fields) {
            procedures.push((getter, RecordOperation::Get(index)));
            procedures.extend(setter.iter().map(|setter| (setter, RecordOperation::Set(index))));
        }
        let members = procedures.into_iter().map(|(name, operation)| {
            expander.define_record_procedure(name, record_type, operation, form, body)
        });
        let mut members: Vec<_> = members.collect::<Checked<_>>()?;

        let (writer, mut value) = (expander.writer(form), None);
        members.push(match self.protocol {
            protocol if !is_complete => {
                let unknown = writer.form("%unknown-of", protocol.cloned());
                expander.define_as(&self.constructor, unknown, scope, form, body)?
            }
            None => expander.define_record_procedure(
                &self.constructor,
                record_type,
                construct,
                form,
                body,
            )?,
            Some(protocol) => {
                let (plain, maker) = (writer.name("construct"), writer.name("maker"));
                expander.define_record_procedure(&plain, record_type, construct, form, body)?;
                let parent_maker = self.parent.filter(|parent| has_maker(expander, parent, scope));
                let code = self.maker(protocol, parent_maker, inherited, writer);
                let definition = expander.define_as(&maker, code, scope, form, body)?;
                if let DefinitionKind::Variable(variable) =
                    expander.environment.definitions[definition].kind
                {
                    value = Some(variable);
                }
                expander.define_as(
                    &self.constructor,
                    writer.list([maker, plain]),
                    scope,
                    form,
                    body,
                )?
            }
        });
        if self.name.identifier() != self.constructor.identifier() {
            let record = Arc::new(RecordName { record_type, value, members });
            expander.define(self.name, DefinitionKind::Record(record), form, body)?;
        }
        Ok(())
    }

    fn maker(
        &self,
        protocol: &Syntax,
        parent_maker: Option<&Syntax>,
        inherited: usize,
        writer: Writer,
    ) -> Syntax {
        let names = |range: std::ops::Range<usize>| {
            range.map(|index| writer.name(&format!("field {index}")))
        };
        let lambda = |formals, body| writer.form("lambda", [formals, body]);
        let (finish, arguments) = (writer.name("finish"), writer.name("arguments"));
        let width = inherited + self.fields.len();
        let with_own = |body| lambda(writer.list(names(inherited..width)), body);
        let with_inherited = |body| lambda(writer.list(names(0..inherited)), body);
        let instance = writer.form("finish", names(0..width));
        let new = match (self.parent, parent_maker) {
            (None, _) => finish.clone(),
            (Some(_), None) => with_inherited(with_own(instance)),
            (Some(_), Some(maker)) => {
                let parent = writer.list([maker.clone(), with_inherited(instance)]);
                lambda(arguments.clone(), with_own(writer.form("apply", [parent, arguments])))
            }
        };
        lambda(writer.list([finish]), writer.list([protocol.clone(), new]))
    }
}

fn has_maker(expander: &Expander, name: &Syntax, scope: ScopeId) -> bool {
    let meaning = name.identifier().map(|identifier| expander.resolve(identifier, scope));
    let definition = meaning.and_then(|meaning| expander.defined_as(meaning));
    matches!(definition, Some(DefinitionKind::Record(record)) if record.value.is_some())
}

fn is_fieldless_condition(expander: &mut Expander, name: &Syntax, scope: ScopeId) -> bool {
    const NAMES: [&str; 7] =
        ["&condition", "&warning", "&serious", "&error", "&violation", "&assertion", "&i/o"];
    let Some(identifier) = name.identifier() else { return false };
    let meaning = expander.resolve(identifier, scope);
    expander.note_reference(name, meaning);
    matches!(meaning, Meaning::Standard(standard) if NAMES.contains(&standard.builtin.name.as_str()))
}

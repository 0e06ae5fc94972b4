//! Racket's `struct` and its relatives, and the forms that reach a type's fields through its name.
//!
//! What is not modelled falls to unknown code. A property or a guard lets it see every instance. An
//! automatic field always holds `unknown`. A type whose parent is not known has only unknown
//! instances.

use std::sync::Arc;

use super::Handler::{Definition, Expression, Rewrite};
use super::{ALL, Form, RACKET};
use crate::expand::body::Body;
use crate::expand::environment::{DefinitionId, DefinitionKind, Meaning, RecordName, ScopeId};
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::{
    ExprId, ExprKind, Field, RecordOperation, RecordProcedure, RecordType, RecordTypeId, Source,
};
use crate::syntax::{Literal, Symbol};

pub(super) const FORMS: &[Form] = &[
    Form::new("(struct name (field ...) option ...)", RACKET, Definition(named::<false>)),
    Form::new(
        "(serializable-struct name (field ...) option ...)",
        RACKET,
        Definition(named::<false>),
    ),
    Form::new("(define-struct name (field ...) option ...)", RACKET, Definition(named::<true>)),
    Form::new(
        "(define-serializable-struct name (field ...) option ...)",
        RACKET,
        Definition(named::<true>),
    ),
    Form::new(
        "(struct/contract name ([field contract] ...) option ...)",
        RACKET,
        Rewrite(contracted::<false>),
    ),
    Form::new(
        "(define-struct/contract name ([field contract] ...) option ...)",
        RACKET,
        Rewrite(contracted::<true>),
    ),
    Form::new("(struct-copy name instance [field value] ...)", RACKET, Expression(copy)),
    Form::new("(%instance? name value)", ALL, Expression(instance_test)),
    Form::new("(%field name index instance)", ALL, Expression(field_of)),
];

/// The name of a field that stands for all those of a parent type that is not known.
pub(super) const UNKNOWN_FIELDS: &str = " inherited";

impl Expander<'_> {
    /// The record type that an identifier names, with its fields, if all of them are known.
    pub(super) fn complete_record_type(
        &mut self,
        name: &Syntax,
        scope: ScopeId,
    ) -> Option<(RecordTypeId, Box<[Field]>)> {
        let record_type = self.record_type(name, scope)?;
        let fields = &self.program.record_types[record_type].fields;
        fields
            .iter()
            .all(|field| field.name != UNKNOWN_FIELDS)
            .then(|| (record_type, fields.clone()))
    }

    /// Defines `name` as the value of some syntax that a record definition has written.
    pub(super) fn define_as(
        &mut self,
        name: &Syntax,
        value: Syntax,
        scope: ScopeId,
        form: &Syntax,
        body: &mut Body,
    ) -> Checked<DefinitionId> {
        let (variable, source) = (self.define_variable(name, form, body)?, name.derived());
        self.defer(body, form, move |expander| {
            let value = expander.expression(&value, scope);
            expander.initialise(variable, value, source)
        });
        self.environment
            .bound_in(body.scope, name.expect_identifier()?)
            .ok_or(Malformed::Unsupported)
    }

    fn record_call(
        &mut self,
        record_type: RecordTypeId,
        operation: RecordOperation,
        arguments: Vec<ExprId>,
        source: Source,
    ) -> ExprId {
        let name = self.program.record_types[record_type].name;
        let procedure = Box::new(RecordProcedure { name, record_type, operation });
        let operator = self.emit(ExprKind::Record(procedure), source);
        self.call(operator, arguments, source)
    }
}

/// What a definition says.
struct Structure<'s> {
    name: &'s Syntax,
    parent: Option<&'s Syntax>,
    fields: Vec<OwnField<'s>>,
    constructor: Syntax,
    /// The names by which macros know the type.
    static_names: Vec<&'s Syntax>,
    /// The expressions among the options. Their values escape.
    escaping: Vec<Syntax>,
    has_unknown_parent: bool,
    has_properties: bool,
    has_guard: bool,
    /// Any module, and the reader, can make instances of a prefab type.
    is_prefab: bool,
}

struct OwnField<'s> {
    name: &'s Syntax,
    is_mutable: bool,
    is_automatic: bool,
}

/// `define-struct` differs from `struct` in where the parent stands, and in the constructor's name.
fn named<const IS_DEFINE_STRUCT: bool>(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let (name, parent, fields, options) = match form.operands()? {
        [header, fields, options @ ..] if IS_DEFINE_STRUCT => match header.list() {
            Some([name, parent]) => (name, Some(parent), fields, options),
            _ => (header, None, fields, options),
        },
        [name, parent, fields, options @ ..] if parent.identifier().is_some() => {
            (name, Some(parent), fields, options)
        }
        [name, fields, options @ ..] => (name, None, fields, options),
        _ => return Err(Malformed::Shape),
    };
    let spelling = name.expect_identifier()?.name;
    let mut structure = Structure {
        name,
        parent,
        fields: fields.expect_list()?.iter().map(own_field).collect::<Checked<_>>()?,
        constructor: if IS_DEFINE_STRUCT {
            name.made_up(&format!("make-{spelling}"), name)
        } else {
            name.clone()
        },
        static_names: vec![name],
        escaping: Vec::new(),
        has_unknown_parent: false,
        has_properties: false,
        has_guard: false,
        is_prefab: false,
    };
    structure.read_options(expander, form, options)?;
    let record_type = structure.declare(expander, form, scope);
    structure.define(record_type, expander, form, scope, body)
}

fn own_field(field: &Syntax) -> Checked<OwnField<'_>> {
    let name = field.head().unwrap_or(field);
    name.expect_identifier()?;
    let has = |option: &str| {
        field.children().iter().any(|it| it.keyword().is_some_and(|it| it == option))
    };
    Ok(OwnField { name, is_mutable: has("mutable"), is_automatic: has("auto") })
}

impl<'s> Structure<'s> {
    fn read_options(
        &mut self,
        expander: &mut Expander,
        form: &Syntax,
        mut options: &'s [Syntax],
    ) -> Checked<()> {
        while let [option, rest @ ..] = options {
            let keyword = option.keyword().ok_or_else(|| {
                Malformed::at(option, "expected an option such as `#:mutable` here")
            })?;
            options = match (keyword.as_str(), rest) {
                ("transparent" | "sealed" | "authentic", _) => rest,
                ("prefab", _) => {
                    (self.is_prefab, self.has_unknown_parent) = (true, true);
                    rest
                }
                ("mutable", _) => {
                    self.fields.iter_mut().for_each(|field| field.is_mutable = true);
                    rest
                }
                ("omit-define-syntaxes", _) => {
                    self.static_names.clear();
                    rest
                }
                (
                    role @ ("name" | "extra-name" | "constructor-name" | "extra-constructor-name"),
                    [name, rest @ ..],
                ) => {
                    name.expect_identifier()?;
                    match role {
                        "name" => self.static_names = vec![name],
                        "extra-name" => self.static_names.push(name),
                        _ => self.constructor = name.clone(),
                    }
                    rest
                }
                (
                    role @ ("inspector" | "auto-value" | "reflection-name" | "guard" | "super"),
                    [value, rest @ ..],
                ) => {
                    self.has_guard |= role == "guard";
                    self.has_unknown_parent |= role == "super";
                    self.escaping.push(value.clone());
                    rest
                }
                ("property", [property, value, rest @ ..]) => {
                    self.has_properties = true;
                    self.escaping.extend([property.clone(), value.clone()]);
                    rest
                }
                ("methods", [_, definitions, rest @ ..]) => {
                    self.has_properties = true;
                    self.escaping.push(methods(expander, form, definitions.expect_list()?));
                    rest
                }
                _ => return Err(Malformed::Unsupported),
            };
        }
        Ok(())
    }

    fn declare(&mut self, expander: &mut Expander, form: &Syntax, scope: ScopeId) -> RecordTypeId {
        let parent = self.parent.and_then(|parent| expander.record_type(parent, scope));
        let inherited = parent.map(|parent| &expander.program.record_types[parent]);
        let mut instances_escape =
            self.has_properties || inherited.is_some_and(|it| it.instances_escape);
        let mut fields = inherited.map_or_else(Vec::new, |it| it.fields.to_vec());
        if let Some(name) = self.parent.filter(|_| parent.is_none()) {
            match built_in_fields(expander, name, scope) {
                Some(built_in) => fields = built_in,
                None => self.has_unknown_parent = true,
            }
        }
        if self.has_unknown_parent {
            fields = vec![Field { name: UNKNOWN_FIELDS.into(), is_mutable: false }];
        }
        let own = self.fields.iter().filter(|field| !field.is_automatic);
        fields.extend(
            own.map(|field| Field { name: spelling(field.name), is_mutable: field.is_mutable }),
        );
        if self.has_guard {
            // A guard may put anything in any field, just as code that could assign them might.
            instances_escape = true;
            fields.iter_mut().for_each(|field| field.is_mutable = true);
        }
        let (name, source) = (spelling(self.name), expander.source(form));
        expander.program.record_types.push(RecordType {
            name,
            source,
            parent,
            fields: fields.into(),
            instances_escape,
        })
    }

    fn define(
        self,
        record_type: RecordTypeId,
        expander: &mut Expander,
        form: &Syntax,
        scope: ScopeId,
        body: &mut Body,
    ) -> Checked<()> {
        let (writer, name, type_name) = (expander.writer(form), self.name, spelling(self.name));
        let fields = &expander.program.record_types[record_type].fields;
        let is_complete = fields.iter().all(|field| field.name != UNKNOWN_FIELDS);
        let width = fields.len() as u32;
        let arguments = writer.name("arguments");
        let unknown_code =
            writer.form("lambda", [arguments.clone(), writer.form("%unknown-of", [arguments])]);

        // A name that macros know the type by may be its constructor too.
        let is_static =
            |it: &Syntax| self.static_names.iter().any(|name| name.identifier() == it.identifier());
        let shares_name = is_static(&self.constructor);
        let constructor =
            expander.new_variable(spelling(&self.constructor), expander.source(&self.constructor));
        body.variables.push(constructor);
        let (source, fallback) = (self.constructor.derived(), unknown_code.clone());
        let operation = RecordOperation::Construct((0..width).collect());
        let procedure =
            Box::new(RecordProcedure { name: spelling(&self.constructor), record_type, operation });
        expander.defer(body, form, move |expander| {
            let value = match is_complete {
                true => expander.emit(ExprKind::Record(procedure), source),
                false => expander.expression(&fallback, scope),
            };
            expander.initialise(constructor, value, source)
        });
        let mut members = Vec::new();
        if !shares_name {
            let name = &self.constructor;
            members.push(expander.define(
                name,
                DefinitionKind::Variable(constructor),
                form,
                body,
            )?);
        }

        let descriptor = name.made_up(&format!("struct:{type_name}"), name);
        members.push(expander.define_as(
            &descriptor,
            writer.form("%unknown", []),
            scope,
            form,
            body,
        )?);
        let predicate = name.made_up(&format!("{type_name}?"), name);
        members.push(if self.is_prefab {
            let test = writer
                .form("lambda", [writer.list([writer.name("value")]), writer.form("%boolean", [])]);
            expander.define_as(&predicate, test, scope, form, body)?
        } else {
            expander.define_record_procedure(
                &predicate,
                record_type,
                RecordOperation::Test,
                form,
                body,
            )?
        });
        let mut index =
            width - self.fields.iter().filter(|field| !field.is_automatic).count() as u32;
        for field in &self.fields {
            let getter = format!("{type_name}-{}", spelling(field.name));
            let setter =
                field.is_mutable.then(|| (format!("set-{getter}!"), RecordOperation::Set(index)));
            for (accessor, operation) in
                [(getter, RecordOperation::Get(index))].into_iter().chain(setter)
            {
                // Racket's own tools take the type's name for an accessor's binder.
                let accessor = name.made_up(&accessor, name);
                let member = match field.is_automatic || self.is_prefab {
                    true => {
                        expander.define_as(&accessor, unknown_code.clone(), scope, form, body)?
                    }
                    false => expander.define_record_procedure(
                        &accessor,
                        record_type,
                        operation,
                        form,
                        body,
                    )?,
                };
                if let Some(binding) = expander.binding_mut(member) {
                    binding.field = Some(field.name.span);
                }
                members.push(member);
            }
            index += u32::from(!field.is_automatic);
        }

        let record = Arc::new(RecordName { record_type, value: Some(constructor), members });
        for name in &self.static_names {
            expander.define(name, DefinitionKind::Record(Arc::clone(&record)), form, body)?;
        }
        if !self.escaping.is_empty() {
            expander.define_as(
                &writer.name("options"),
                writer.form("%escape", self.escaping),
                scope,
                form,
                body,
            )?;
        }
        Ok(())
    }
}

/// An expression that defines the methods of a generic interface, and lets them escape.
fn methods(expander: &mut Expander, form: &Syntax, definitions: &[Syntax]) -> Syntax {
    let writer = expander.writer(form);
    let names = definitions.iter().filter_map(|definition| {
        let ("define" | "define/match", [target, ..]) = definition.clause()? else { return None };
        let name = std::iter::successors(Some(target), |header| header.head()).last()?;
        Some(name.made_up(name.name()?, name))
    });
    let last = writer.form("%escape", names);
    writer.form("let", [writer.list([])].into_iter().chain(definitions.to_vec()).chain([last]))
}

/// The fields of one of Racket's exception types, which its constructor's arity tells.
fn built_in_fields(expander: &mut Expander, name: &Syntax, scope: ScopeId) -> Option<Vec<Field>> {
    let meaning = expander.resolve(name.identifier()?, scope);
    expander.note_reference(name, meaning);
    let Meaning::Standard(standard) = meaning else { return None };
    let count = standard.builtin.arity.filter(|_| standard.builtin.name.starts_with("exn"))?.least;
    let names = ["message", "continuation-marks"].into_iter().chain(std::iter::repeat("detail"));
    Some(
        names
            .take(count.into())
            .map(|name| Field { name: name.into(), is_mutable: false })
            .collect(),
    )
}

fn spelling(name: &Syntax) -> Symbol {
    name.name().unwrap_or_default().into()
}

fn contracted<const IS_DEFINE_STRUCT: bool>(
    expander: &mut Expander,
    form: &Syntax,
    _: ScopeId,
) -> Checked<Syntax> {
    let (writer, mut operands) = (expander.writer(form), form.operands()?.to_vec());
    let fields =
        operands.iter_mut().skip(1).find(|part| part.list().is_some()).ok_or(Malformed::Shape)?;
    let pairs = fields.children().iter().map(|field| match field.expect_list()? {
        [name, contract] => Ok((name.clone(), contract.clone())),
        _ => Err(Malformed::Shape),
    });
    let (names, contracts): (Vec<_>, Vec<_>) = pairs.collect::<Checked<_>>()?;
    *fields = writer.list(names);
    operands.insert(0, writer.name(if IS_DEFINE_STRUCT { "define-struct" } else { "struct" }));
    let definition = Syntax::list_of(operands, None, form.source());
    Ok(writer.form("begin", [definition, writer.form("%escape-later", contracts)]))
}

fn copy(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [name, instance, changes @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let source = form.derived();
    let (record_type, fields) =
        expander.complete_record_type(name, scope).ok_or(Malformed::Unsupported)?;
    let mut values = vec![None; fields.len()];
    for change in changes {
        let (field, owner, value) = match change.clause() {
            Some((field, [value])) => (field, Some(record_type), value),
            Some((field, [_, parent, value])) => {
                (field, expander.record_type(parent, scope), value)
            }
            _ => return Err(Malformed::Shape),
        };
        let among = &expander.program.record_types[owner.ok_or(Malformed::Unsupported)?].fields;
        let place =
            among.iter().rposition(|it| it.name == field).and_then(|index| values.get_mut(index));
        *place.ok_or(Malformed::Unsupported)? = Some(value);
    }
    let (original, instance) = (expander.temporary(source), expander.expression(instance, scope));
    let arguments = (0..).zip(values).map(|(index, value)| match value {
        Some(value) => expander.expression(value, scope),
        None => {
            let original = expander.read(original, source);
            expander.record_call(record_type, RecordOperation::Get(index), vec![original], source)
        }
    });
    let arguments = arguments.collect();
    let construct = RecordOperation::Construct((0..fields.len() as u32).collect());
    let copy = expander.record_call(record_type, construct, arguments, source);
    Ok(expander.let_one(original, instance, copy, source))
}

fn instance_test(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [name, value] = form.operands()? else { return Err(Malformed::Shape) };
    apply_to(expander, name, RecordOperation::Test, value, scope)
}

fn field_of(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [name, index, value] = form.operands()? else { return Err(Malformed::Shape) };
    let Some(&Literal::Integer(index)) = index.literal() else { return Err(Malformed::Shape) };
    apply_to(expander, name, RecordOperation::Get(index as u32), value, scope)
}

fn apply_to(
    expander: &mut Expander,
    name: &Syntax,
    operation: RecordOperation,
    value: &Syntax,
    scope: ScopeId,
) -> Checked<ExprId> {
    let record_type = expander.record_type(name, scope).ok_or(Malformed::Unsupported)?;
    let (source, value) = (value.derived(), expander.expression(value, scope));
    Ok(expander.record_call(record_type, operation, vec![value], source))
}

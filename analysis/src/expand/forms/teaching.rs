//! The data definitions of the teaching languages: HtDP, PLAI and EOPL. Each becomes `struct`s.

use super::Handler::Rewrite;
use super::{Form, RACKET};
use crate::expand::emit::Writer;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};

pub(super) const FORMS: &[Form] = &[
    Form::new("htdp:define-struct", RACKET, Rewrite(mutable_structure)),
    Form::new("mzscheme:define-struct", RACKET, Rewrite(mutable_structure)),
    Form::new(
        "(define-type name [variant (field contract) ...] ...)",
        RACKET,
        Rewrite(define_type),
    ),
    Form::new("eopl:define-datatype", RACKET, Rewrite(define_datatype)),
];

fn mutable_structure(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let [name, fields, inspector @ ..] = form.operands()? else {
        return Err(Malformed::at(form, "expected `(define-struct name (field ...))`"));
    };
    let writer = expander.writer(form);
    let inspector = inspector.iter().flat_map(|value| [writer.keyword("inspector"), value.clone()]);
    let items =
        [writer.name("define-struct"), name.clone(), fields.clone(), writer.keyword("mutable")];
    Ok(Syntax::list_of(items.into_iter().chain(inspector).collect(), None, form.source()))
}

fn define_type(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let (name, variants) = form.operands()?.split_first().ok_or(Malformed::Shape)?;
    let predicate = name.made_up(&format!("{}?", name.expect_identifier()?.name), name);
    let writer = expander.writer(form);
    let variants = variants.iter().filter(|variant| variant.keyword().is_none());
    sum_type(writer, &predicate, variants, |variant, fields| {
        let maker =
            variant.made_up(&format!("make-{}", variant.name().unwrap_or_default()), variant);
        vec![
            variant.clone(),
            fields,
            writer.keyword("mutable"),
            writer.keyword("extra-constructor-name"),
            maker,
        ]
    })
}

/// EOPL's variants have no accessors, so each structure gets a name that no text can see.
fn define_datatype(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let usage = "expected `(define-datatype name predicate (variant (field predicate) ...) ...)`";
    let ill_formed = || Malformed::at(form, usage);
    let [_, predicate, variants @ ..] = form.operands()? else { return Err(ill_formed()) };
    let (writer, hidden) = (expander.writer(form), expander.writer(form));
    sum_type(writer, predicate, variants.iter(), |variant, fields| {
        let names =
            ["name", "constructor-name"].map(|option| [writer.keyword(option), variant.clone()]);
        [vec![hidden.name(variant.name().unwrap_or_default()), fields], names.concat()].concat()
    })
    .map_err(|_| ill_formed())
}

/// `structure` gives the operands of a variant's `struct`, from its name and its fields.
fn sum_type<'s>(
    writer: Writer,
    predicate: &Syntax,
    variants: impl Iterator<Item = &'s Syntax>,
    structure: impl Fn(&Syntax, Syntax) -> Vec<Syntax>,
) -> Checked<Syntax> {
    let value = writer.name("value");
    let (mut forms, mut tests, mut contracts) = (Vec::new(), Vec::new(), Vec::new());
    for variant in variants {
        let (name, fields) = variant.expect_list()?.split_first().ok_or(Malformed::Shape)?;
        name.expect_identifier()?;
        let mut names = Vec::new();
        for field in fields {
            let [name, contract] = field.expect_list()? else { return Err(Malformed::Shape) };
            names.push(name.clone());
            contracts.push(contract.clone());
        }
        let definition =
            [vec![writer.name("struct")], structure(name, writer.list(names))].concat();
        forms.push(Syntax::list_of(definition, None, variant.source()));
        let reference = name.made_up(name.name().unwrap_or_default(), name);
        tests.push(writer.form("%instance?", [reference, value.clone()]));
    }
    forms.push(
        writer.form("define", [writer.list([predicate.clone(), value]), writer.form("or", tests)]),
    );
    forms.push(writer.form("%escape-later", contracts));
    Ok(writer.form("begin", forms))
}

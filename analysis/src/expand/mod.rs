//! Expanding: data becomes ir, through scopes, macros, modules and dialects.
//!
//! [`expand_module`] turns one file into a [`Module`], and [`link`] makes that a program that stands
//! alone. Expansion always gives a module: what is ill-formed or not understood becomes an opaque
//! node (see [`opaque`]), and the rest is expanded as usual. It takes time linear in the text and in
//! what macros make of it, which `Limits::expansion_steps` bounds. No user's code is run.
//!
//! A built-in form is a line in a table under [`forms`], or a `syntax-rules` macro in the
//! [`library`]. `docs/modules.md` states what is assumed of imports and of opaque forms.

mod body;
mod dialect;
mod emit;
mod environment;
mod expander;
mod expression;
mod formals;
mod forms;
mod host;
mod library;
mod link;
mod macros;
mod module;
mod modules;
mod name_set;
mod naming;
mod opaque;
mod redefinition;
mod report;
mod standard;
pub(crate) mod tables;
#[cfg(test)]
mod tests;
mod textual;
mod top_level;
mod tree;

pub(crate) use host::{Host, Options, Target, Unavailable};
pub(crate) use library::library_procedure;
#[cfg(test)]
pub(crate) use library::library_programs;
pub(crate) use link::link;
pub(crate) use module::Module;
pub(crate) use modules::targets;
pub(crate) use standard::is_universal;
pub(crate) use top_level::expand_module;

/// Reads, expands and links one text, as `FileId(0)`, with no other files around it.
#[cfg(test)]
pub(crate) fn standalone(
    text: &str,
) -> (crate::ir::Code, crate::ir::Names, Vec<crate::syntax::Problem>) {
    let (file, (options, limits, cancellation)) = (crate::syntax::FileId(0), Default::default());
    let parsed = crate::syntax::read(file, text, &limits);
    let module = expand_module(file, &parsed, &host::Nowhere, options, &limits, &cancellation);
    let module = module.expect("nothing cancels it");
    let problems = parsed.problems.iter().chain(&module.problems).cloned().collect();
    (link(&module, &limits), (*module.names).clone(), problems)
}

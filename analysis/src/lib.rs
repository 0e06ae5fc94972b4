//! Flow analysis of Scheme and Racket: text in, plain data out.
//!
//! This crate does no IO and knows nothing of LSP. [`ide`] is its whole interface;
//! `docs/architecture.md` maps the rest.

pub mod ide;

mod environment;
mod expand;
mod flow;
mod ir;
mod limits;
#[cfg(test)]
mod oracle;
mod reference;
mod syntax;

#[cfg(fuzzing)]
pub use syntax::invariants::check_readings;

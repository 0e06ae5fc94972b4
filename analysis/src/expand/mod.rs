//! Expanding: data becomes ir, through scopes, macros, modules and dialects.

mod tables;

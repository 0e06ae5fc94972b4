//! The `schemeflow` binary: a language server and a command line, both thin over
//! [`schemeflow_analysis::ide`].

mod cli;
mod files;
mod lsp;
mod places;

fn main() -> std::process::ExitCode {
    cli::run()
}

//! The `schemeflow` binary: a language server and a command line, both thin over
//! [`schemeflow_analysis::ide`].

mod cli;
mod files;
mod lsp;
mod places;
mod values;

/// Analysis makes and frees many small objects, often on different threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The stack of a thread that analyses. Deep recursion grows it, but freeing deep data cannot.
const STACK_BYTES: usize = 8 << 20;

fn main() -> std::process::ExitCode {
    cli::run()
}

//! The language server: a request to a file.
//!
//! A handler is a plain function from a [`Context`] and the request's parameters to an [`Answer`].
//! It runs on a thread of its own, from the state at the moment when the request arrived.

mod call_hierarchy;
mod capabilities;
mod code_action;
mod code_lens;
mod completion;
mod configuration;
mod context;
mod diagnostics;
mod document;
mod explain;
mod flow;
mod hover;
mod indexing;
mod inlay_hints;
mod inline;
mod markup;
mod navigation;
mod progress;
mod ranges;
mod refresh;
mod rename;
mod routes;
mod semantic_tokens;
mod server;
mod signature_help;
mod symbols;
mod transport;

use std::io;

use schemeflow_analysis::ide::Settings;

use context::{Answer, Context};
use server::Server;

/// Each thread has a heap of its own, and may hold an analysis, so their number bounds the memory.
const MOST_THREADS: usize = 5;

/// How a session ended. The protocol asks for exit status 1 where no `shutdown` came first.
#[derive(Debug, PartialEq)]
pub(crate) enum Ending {
    AfterShutdown,
    Abrupt,
}

/// Serves one client on standard input and output. `settings` hold where the client names none.
pub(crate) fn serve(settings: Settings) -> io::Result<Ending> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(MOST_THREADS)
        .thread_stack_size(crate::STACK_BYTES)
        .build()?;
    let (input, output) = (io::BufReader::new(io::stdin()), io::stdout());
    let ending = runtime.block_on(transport::serve(routes::service(settings), input, output));
    // Nobody waits for the analyses that still run.
    runtime.shutdown_background();
    Ok(ending)
}

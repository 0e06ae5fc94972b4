//! The command line: a command to a file.

mod check;
mod compare;
mod explain;
mod flow;
mod graph;
mod inline;
mod session;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use session::{Options, Session};

/// Shows how values flow through Scheme and Racket programs.
#[derive(Parser)]
#[command(name = "schemeflow", version, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Print a file with its flow sets beside it, or the hover at one place
    Flow(flow::Arguments),
    /// Report code that fails if it is reached, in files and folders
    Check(check::Arguments),
    /// Show how each value gets to a place
    Explain(explain::Arguments),
    /// Print the call graph, as DOT or Mermaid
    Graph(graph::Arguments),
    /// List the calls that are safe to inline, or inline one
    Inline(inline::Arguments),
    /// Compare the published analyses with the default one, on one file
    Compare(compare::Arguments),
    /// Serve an editor over standard input and output
    Lsp {
        /// Accepted because many editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

const EXIT_STATUS: &str =
    "Exit status: 0 fine, 1 problems found or an inline refused, 2 the command could not run.";

/// How a command ended, as its exit status. Returning an error means [`Outcome::Failed`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Fine = 0,
    /// Problems were found, or an inline was refused.
    Problems = 1,
    Failed = 2,
}

pub(crate) fn run() -> ExitCode {
    let Arguments { command, options } = Arguments::parse();
    let mut out = anstream::AutoStream::auto(io::stdout());
    // Standard output is flushed at each line's end, and all output ends in one.
    let outcome = dispatch(command, &options, &mut out);
    ExitCode::from(outcome.unwrap_or_else(|error| {
        if terminal::is_broken_pipe(&error) {
            return Outcome::Fine;
        }
        terminal::complain(&error);
        Outcome::Failed
    }) as u8)
}

/// Runs a command. Styles written to `out` show on a terminal only.
fn dispatch(command: Command, options: &Options, out: &mut dyn Write) -> anyhow::Result<Outcome> {
    let is_comparing = matches!(command, Command::Compare(_));
    anyhow::ensure!(
        is_comparing || options.methods.len() < 2,
        "only `compare` takes more than one --analysis"
    );
    let session = Session::new(options)?;
    match command {
        Command::Compare(arguments) => compare::run(arguments, options, session, out),
        Command::Flow(arguments) => flow::run(arguments, session, out),
        Command::Graph(arguments) => graph::run(arguments, session, out),
        Command::Explain(arguments) => explain::run(arguments, session, out),
        Command::Check(arguments) => check::run(arguments, session, out),
        Command::Inline(arguments) => inline::run(arguments, session, out),
        Command::Lsp { stdio: _ } => Ok(match crate::lsp::serve(options.settings()?)? {
            crate::lsp::Ending::AfterShutdown => Outcome::Fine,
            crate::lsp::Ending::Abrupt => Outcome::Problems,
        }),
        Command::Completions { shell } => {
            // The generator panics where a write fails, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "schemeflow", &mut script);
            out.write_all(&script)?;
            Ok(Outcome::Fine)
        }
    }
}

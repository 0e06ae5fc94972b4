//! `textDocument/codeLens`.

use serde_json::json;
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

/// The client's command that lists locations. It takes a URI, a position and the locations.
const SHOW_LOCATIONS: &str = "schemeflow.showLocations";

pub(super) fn lenses(context: &Context, params: CodeLensParams) -> Answer<Option<Vec<CodeLens>>> {
    if !context.configuration.caller_lenses {
        return Ok(Some(Vec::new()));
    }
    let uri = params.text_document.uri;
    let survey = context.snapshot.survey(context.places.file(&uri), &context.cancellation)?;
    let lenses = survey.lenses().into_iter().filter_map(|lens| {
        let range = context.places.range(lens.span)?;
        let arguments =
            vec![json!(uri), json!(range.start), json!(context.places.locations(lens.calls))];
        let command = Command::new(lens.title, SHOW_LOCATIONS.to_owned(), Some(arguments));
        Some(CodeLens { range, command: Some(command), data: None })
    });
    Ok(Some(lenses.collect()))
}

//! The `refactor.inline` actions, and `schemeflow/inlineSites`.

use schemeflow_analysis::ide::{InlineSite, Span};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SitesParams {
    text_document: TextDocumentIdentifier,
}

#[derive(Serialize)]
pub(super) struct Site {
    range: Range,
    callee: String,
    proof: &'static str,
}

/// The action for the start of a selection. A client that cannot show a refusal gets none.
pub(super) fn action(context: &Context, span: Span) -> Answer<Option<CodeAction>> {
    let inline = context.snapshot.inline(span.file, span.start, None, &context.cancellation)?;
    Ok(inline.and_then(|inline| {
        let action = CodeAction {
            title: inline.title,
            kind: Some(CodeActionKind::REFACTOR_INLINE),
            ..CodeAction::default()
        };
        match inline.edits {
            Ok(edits) => Some(CodeAction { edit: Some(context.workspace_edit(&edits)?), ..action }),
            Err(reason) => (context.client.has("/textDocument/codeAction/disabledSupport"))
                .then_some(CodeAction { disabled: Some(CodeActionDisabled { reason }), ..action }),
        }
    }))
}

/// The higher-order calls that are safe to inline.
pub(super) fn sites(context: &Context, params: SitesParams) -> Answer<Vec<Site>> {
    let file = context.places.file(&params.text_document.uri);
    let sites = context.snapshot.inline_sites(file, None, &context.cancellation)?;
    let convert = |InlineSite { span, callee, proof, .. }| {
        Some(Site { range: context.places.range(span)?, callee, proof })
    };
    Ok(sites.into_iter().filter(|site| site.is_higher_order).filter_map(convert).collect())
}

//! `textDocument/completion`.

use schemeflow_analysis::ide::NameKind;
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

pub(super) fn completion(
    context: &Context,
    params: CompletionParams,
) -> Answer<Option<CompletionResponse>> {
    let (survey, offset) = context.survey_at(&params.text_document_position)?;
    let Some(found) = context.snapshot.completions(&survey, offset, &context.cancellation)? else {
        return Ok(None);
    };
    let typed = context.places.range(found.typed);
    let items = found.items.into_iter().enumerate().map(|(rank, item)| CompletionItem {
        kind: Some(match item.kind {
            NameKind::Procedure => CompletionItemKind::FUNCTION,
            NameKind::Macro | NameKind::Keyword => CompletionItemKind::KEYWORD,
            NameKind::Type => CompletionItemKind::CLASS,
            _ => CompletionItemKind::VARIABLE,
        }),
        // Editors do not agree on which characters make a Scheme name, so the range is given.
        text_edit: typed.map(|range| TextEdit::new(range, item.name.clone()).into()),
        sort_text: Some(format!("{rank:03}")),
        label: item.name,
        detail: item.detail,
        documentation: item.comment.map(Documentation::String),
        ..CompletionItem::default()
    });
    Ok(Some(CompletionList { is_incomplete: found.is_partial, items: items.collect() }.into()))
}

//! `textDocument/hover`.

use tower_lsp::lsp_types::*;

use super::{Answer, Context, markup};

pub(super) fn hover(context: &Context, params: HoverParams) -> Answer<Option<Hover>> {
    let (survey, offset) = context.survey_at(&params.text_document_position_params)?;
    let Some(hover) = survey.hover(offset) else { return Ok(None) };
    let content = if context.client.lists("/textDocument/hover/contentFormat", "markdown") {
        MarkupContent {
            kind: MarkupKind::Markdown,
            value: markup::markdown(&hover, &context.places),
        }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: hover.to_string() }
    };
    Ok(Some(Hover {
        contents: HoverContents::Markup(content),
        range: context.places.range(hover.span),
    }))
}

//! `textDocument/inlayHint`.

use schemeflow_analysis::ide::Hint;
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

pub(super) fn hints(context: &Context, params: InlayHintParams) -> Answer<Option<Vec<InlayHint>>> {
    let file = context.places.file(&params.text_document.uri);
    let Some(stretch) = context.places.span(file, params.range) else { return Ok(None) };
    let survey = context.snapshot.survey(file, &context.cancellation)?;
    let mut hints = Vec::new();
    if context.configuration.callee_hints {
        hints.extend(
            survey.callee_hints(stretch).into_iter().filter_map(|it| convert(context, it, None)),
        );
    }
    if context.configuration.value_hints {
        let kind = Some(InlayHintKind::TYPE);
        hints.extend(
            survey.value_hints(stretch).into_iter().filter_map(|it| convert(context, it, kind)),
        );
    }
    hints.sort_by_key(|hint| hint.position);
    Ok(Some(hints))
}

fn convert(context: &Context, hint: Hint, kind: Option<InlayHintKind>) -> Option<InlayHint> {
    let parts = hint.parts.into_iter().map(|(value, target)| InlayHintLabelPart {
        value,
        location: target.and_then(|target| context.places.location(target)),
        ..InlayHintLabelPart::default()
    });
    Some(InlayHint {
        position: context.places.position(hint.span.file, hint.span.end)?,
        label: InlayHintLabel::LabelParts(parts.collect()),
        padding_left: Some(kind.is_none()),
        kind,
        text_edits: None,
        tooltip: None,
        padding_right: None,
        data: None,
    })
}

//! `textDocument/codeAction`: quick fixes and inlines.

use schemeflow_analysis::ide::{Fix, Span};
use tower_lsp::lsp_types::*;

use super::{Answer, Context, diagnostics, inline};

pub(super) fn actions(
    context: &Context,
    params: CodeActionParams,
) -> Answer<Option<CodeActionResponse>> {
    let file = context.places.file(&params.text_document.uri);
    let Some(span) = context.places.span(file, params.range) else { return Ok(None) };
    // An action that holds an edit cannot be put as a bare command.
    if !context.client.has("/textDocument/codeAction/codeActionLiteralSupport") {
        return Ok(None);
    }
    let mut actions = Vec::new();
    if is_wanted(&params, &CodeActionKind::QUICKFIX) {
        actions.extend(quick_fixes(context, span)?);
    }
    if is_wanted(&params, &CodeActionKind::REFACTOR_INLINE) {
        actions.extend(inline::action(context, span)?);
    }
    Ok(Some(actions.into_iter().map(CodeActionOrCommand::CodeAction).collect()))
}

/// Kinds form a tree: to ask for `refactor` is to ask for `refactor.inline` too.
fn is_wanted(params: &CodeActionParams, kind: &CodeActionKind) -> bool {
    params.context.only.as_ref().is_none_or(|only| {
        only.iter().any(|wanted| {
            let rest = kind.as_str().strip_prefix(wanted.as_str());
            wanted.as_str().is_empty()
                || rest.is_some_and(|it| it.is_empty() || it.starts_with('.'))
        })
    })
}

fn quick_fixes(context: &Context, span: Span) -> Answer<Vec<CodeAction>> {
    let analysis = context.snapshot.analyse(span.file, &context.cancellation)?;
    let mut actions = Vec::new();
    for diagnostic in context.snapshot.diagnostics(span.file, &context.cancellation)? {
        if diagnostic.span.end < span.start || span.end < diagnostic.span.start {
            continue;
        }
        let action = |fix: Fix, is_preferred: bool| CodeAction {
            title: fix.title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: diagnostics::convert(context, &diagnostic).map(|it| vec![it]),
            edit: context.workspace_edit(&[fix.edit]),
            is_preferred: is_preferred.then_some(true),
            ..CodeAction::default()
        };
        actions.extend(diagnostic.fix.clone().map(|fix| action(fix, true)));
        actions.extend(analysis.silence(&diagnostic).map(|fix| action(fix, false)));
    }
    Ok(actions)
}

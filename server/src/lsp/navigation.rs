//! The requests that answer with places: definitions, callees, origins, references and highlights.

use schemeflow_analysis::ide::Span;
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

type Destinations = Answer<Option<GotoDefinitionResponse>>;

pub(super) fn definition(context: &Context, params: GotoDefinitionParams) -> Destinations {
    let (analysis, offset) = context.at(&params.text_document_position_params)?;
    destinations(context, analysis.definitions(offset))
}

/// `textDocument/implementation`.
pub(super) fn callees(context: &Context, params: GotoDefinitionParams) -> Destinations {
    let (survey, offset) = context.survey_at(&params.text_document_position_params)?;
    destinations(context, survey.callees(offset))
}

/// `textDocument/typeDefinition`.
pub(super) fn origins(context: &Context, params: GotoDefinitionParams) -> Destinations {
    let (survey, offset) = context.survey_at(&params.text_document_position_params)?;
    destinations(context, survey.origins(offset))
}

pub(super) fn references(
    context: &Context,
    params: ReferenceParams,
) -> Answer<Option<Vec<Location>>> {
    let (analysis, offset) = context.at(&params.text_document_position)?;
    let (cancellation, with_binders) = (&context.cancellation, params.context.include_declaration);
    let snapshot = context.snapshot.complete(cancellation)?;
    Ok(Some(context.places.locations(snapshot.references(
        &analysis,
        offset,
        with_binders,
        cancellation,
    )?)))
}

pub(super) fn highlights(
    context: &Context,
    params: DocumentHighlightParams,
) -> Answer<Option<Vec<DocumentHighlight>>> {
    let (analysis, offset) = context.at(&params.text_document_position_params)?;
    let highlights = analysis.highlights(offset).into_iter().filter_map(|highlight| {
        let kind = if highlight.is_write {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        };
        Some(DocumentHighlight { range: context.places.range(highlight.span)?, kind: Some(kind) })
    });
    Ok(Some(highlights.collect()))
}

fn destinations(context: &Context, spans: Vec<Span>) -> Destinations {
    let locations = context.places.locations(spans);
    Ok((!locations.is_empty()).then_some(GotoDefinitionResponse::Array(locations)))
}

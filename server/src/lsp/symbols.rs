//! `textDocument/documentSymbol` and `workspace/symbol`.

use schemeflow_analysis::ide::{Definition, NameKind};
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

pub(super) fn of_document(
    context: &Context,
    params: DocumentSymbolParams,
) -> Answer<Option<DocumentSymbolResponse>> {
    let outline = context.analysis(&params.text_document)?.outline();
    if !context.client.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
        let flat = outline
            .iter()
            .filter_map(|it| information(context, it, it.parent.map(|at| &outline[at])));
        return Ok(Some(DocumentSymbolResponse::Flat(flat.collect())));
    }
    // A definition comes before those inside it, so these are complete when it is reached.
    let (mut children, mut roots) = (vec![Vec::new(); outline.len()], Vec::new());
    for (index, definition) in outline.iter().enumerate().rev() {
        let mut inner = std::mem::take(&mut children[index]);
        inner.reverse();
        let siblings = definition.parent.map_or(&mut roots, |parent| &mut children[parent]);
        siblings.extend(nested(context, definition, inner));
    }
    roots.reverse();
    Ok(Some(DocumentSymbolResponse::Nested(roots)))
}

pub(super) fn of_workspace(
    context: &Context,
    params: WorkspaceSymbolParams,
) -> Answer<Option<Vec<SymbolInformation>>> {
    let snapshot = context.snapshot.complete(&context.cancellation)?;
    let found = snapshot.find_definitions(&params.query, &context.cancellation)?;
    Ok(Some(found.iter().filter_map(|definition| information(context, definition, None)).collect()))
}

#[expect(deprecated, reason = "the protocol's type has a field `deprecated`")]
fn nested(
    context: &Context,
    definition: &Definition,
    children: Vec<DocumentSymbol>,
) -> Option<DocumentSymbol> {
    Some(DocumentSymbol {
        name: definition.name.clone(),
        kind: kind(definition.kind),
        range: context.places.range(definition.form)?,
        selection_range: context.places.range(definition.binder)?,
        children: Some(children),
        detail: None,
        tags: None,
        deprecated: None,
    })
}

#[expect(deprecated, reason = "the protocol's type has a field `deprecated`")]
fn information(
    context: &Context,
    definition: &Definition,
    parent: Option<&Definition>,
) -> Option<SymbolInformation> {
    Some(SymbolInformation {
        name: definition.name.clone(),
        kind: kind(definition.kind),
        location: context.places.location(definition.form)?,
        container_name: parent.map(|parent| parent.name.clone()),
        tags: None,
        deprecated: None,
    })
}

/// Every client knows these kinds, which are among the protocol's first eighteen.
fn kind(kind: NameKind) -> SymbolKind {
    match kind {
        NameKind::Procedure => SymbolKind::FUNCTION,
        NameKind::Macro => SymbolKind::INTERFACE,
        NameKind::Type => SymbolKind::CLASS,
        _ => SymbolKind::VARIABLE,
    }
}

//! `textDocument/prepareRename` and `textDocument/rename`.

use std::collections::HashMap;

use schemeflow_analysis::ide::Edit;
use tower_lsp::lsp_types::*;

use super::context::Failure;
use super::{Answer, Context};

pub(super) fn prepare(
    context: &Context,
    params: TextDocumentPositionParams,
) -> Answer<Option<PrepareRenameResponse>> {
    let (analysis, offset) = context.at(&params)?;
    let snapshot = context.snapshot.complete(&context.cancellation)?;
    let name = snapshot.prepare_rename(&analysis, offset).map_err(Failure::Refused)?;
    Ok(context.places.range(name).map(PrepareRenameResponse::Range))
}

pub(super) fn rename(context: &Context, params: RenameParams) -> Answer<Option<WorkspaceEdit>> {
    let (file, cancellation) = (
        context.places.file(&params.text_document_position.text_document.uri),
        &context.cancellation,
    );
    let offset = context.places.offset(file, params.text_document_position.position).unwrap_or(0);
    let snapshot = context.snapshot.complete(cancellation)?;
    let renaming = snapshot.rename(
        &*snapshot.analyse(file, cancellation)?,
        offset,
        &params.new_name,
        cancellation,
    )?;
    let mut renaming = renaming.map_err(Failure::Refused)?;
    let Some((_, doubt)) = renaming.doubtful.first() else {
        return Ok(context.workspace_edit(&renaming.edits));
    };
    if !(context.client.versioned_edits
        && context.client.has("/workspace/workspaceEdit/changeAnnotationSupport"))
    {
        return Err(Failure::Refused(format!("Cannot rename safely: {doubt}.")));
    }
    renaming.edits.extend(renaming.doubtful.iter().map(|(edit, _)| edit.clone()));
    Ok(context
        .workspace_edit(&renaming.edits)
        .map(|edit| ask_about(context, edit, &renaming.doubtful)))
}

/// Has the editor ask before it applies the doubtful edits.
fn ask_about(
    context: &Context,
    mut all: WorkspaceEdit,
    doubtful: &[(Edit, String)],
) -> WorkspaceEdit {
    let Some(DocumentChanges::Edits(documents)) = &mut all.document_changes else { return all };
    let mut annotations = HashMap::new();
    for (index, (edit, doubt)) in doubtful.iter().enumerate() {
        let Some(Location { uri, range }) = context.places.location(edit.span) else { continue };
        let in_file = documents
            .iter_mut()
            .filter(|it| it.text_document.uri == uri)
            .flat_map(|it| &mut it.edits);
        for slot in in_file.filter(|slot| matches!(slot, OneOf::Left(it) if it.range == range)) {
            let text_edit = TextEdit::new(range, edit.text.clone());
            *slot = OneOf::Right(AnnotatedTextEdit { text_edit, annotation_id: index.to_string() });
        }
        let (label, description) = ("May be another name".to_owned(), Some(doubt.clone()));
        annotations.insert(
            index.to_string(),
            ChangeAnnotation { label, description, needs_confirmation: Some(true) },
        );
    }
    WorkspaceEdit { change_annotations: Some(annotations), ..all }
}

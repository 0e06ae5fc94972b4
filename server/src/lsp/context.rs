//! What a handler works from: the state of everything at the moment of its request.

use std::sync::Arc;

use schemeflow_analysis::ide::{Analysis, Cancellation, Cancelled, Edit, FileId, Snapshot, Survey};
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit,
    TextDocumentIdentifier, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use super::capabilities::Abilities;
use super::configuration::Configuration;
use crate::places::Places;

pub(super) struct Context {
    pub snapshot: Snapshot,
    pub places: Places,
    /// Set when the client no longer wants the answer.
    pub cancellation: Cancellation,
    pub client: Arc<Abilities>,
    pub configuration: Arc<Configuration>,
}

/// What a handler returns.
pub(super) type Answer<T> = Result<T, Failure>;

pub(super) enum Failure {
    Cancelled,
    /// The request cannot be met, for a reason that the user should see.
    Refused(String),
}

impl Context {
    pub fn analysis(&self, document: &TextDocumentIdentifier) -> Answer<Arc<Analysis>> {
        Ok(self.snapshot.analyse(self.places.file(&document.uri), &self.cancellation)?)
    }

    /// The analysis of a request's document, and the offset of its position.
    pub fn at(&self, params: &TextDocumentPositionParams) -> Answer<(Arc<Analysis>, u32)> {
        let analysis = self.analysis(&params.text_document)?;
        let offset = self.places.offset(analysis.file(), params.position).unwrap_or(0);
        Ok((analysis, offset))
    }

    /// As [`Context::at`], with what the document's importers are known to add.
    pub fn survey_at(&self, params: &TextDocumentPositionParams) -> Answer<(Survey, u32)> {
        let file = self.places.file(&params.text_document.uri);
        let offset = self.places.offset(file, params.position).unwrap_or(0);
        Ok((self.snapshot.survey(file, &self.cancellation)?, offset))
    }

    /// Edits to any files as one step, with the buffers' versions where the client checks them.
    pub fn workspace_edit(&self, edits: &[Edit]) -> Option<WorkspaceEdit> {
        let mut files: Vec<(FileId, Vec<TextEdit>)> = Vec::new();
        for Edit { span, text } in edits {
            let edit = TextEdit::new(self.places.range(*span)?, text.clone());
            match files.iter_mut().find(|(file, _)| *file == span.file) {
                Some((_, edits)) => edits.push(edit),
                None => files.push((span.file, vec![edit])),
            }
        }
        if !self.client.versioned_edits {
            let changes =
                files.into_iter().map(|(file, edits)| Some((self.places.uri(file)?, edits)));
            return Some(WorkspaceEdit::new(changes.collect::<Option<_>>()?));
        }
        let changes = files.into_iter().map(|(file, edits)| {
            let (uri, version) = (self.places.uri(file)?, self.places.version(file));
            Some(TextDocumentEdit {
                text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
                edits: edits.into_iter().map(OneOf::Left).collect(),
            })
        });
        let document_changes = Some(DocumentChanges::Edits(changes.collect::<Option<_>>()?));
        Some(WorkspaceEdit { document_changes, ..WorkspaceEdit::default() })
    }
}

impl From<Cancelled> for Failure {
    fn from(Cancelled: Cancelled) -> Failure {
        Failure::Cancelled
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);
        match failure {
            // A request that the client cancelled has had its answer, so an edit cancelled this one.
            Failure::Cancelled => Error::content_modified(),
            Failure::Refused(why) => {
                Error { code: REQUEST_FAILED, message: why.into(), data: None }
            }
        }
    }
}

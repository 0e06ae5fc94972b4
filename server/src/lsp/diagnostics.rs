//! Diagnostics, for the client that pulls them and the one that is sent them.

use schemeflow_analysis::ide::{self, FileId, Severity};
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

pub(super) fn pull(
    context: &Context,
    params: DocumentDiagnosticParams,
) -> Answer<DocumentDiagnosticReportResult> {
    let items = of_file(context, context.places.file(&params.text_document.uri))?;
    let report = RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: FullDocumentDiagnosticReport { result_id: None, items },
    };
    Ok(DocumentDiagnosticReport::Full(report).into())
}

pub(super) fn of_file(context: &Context, file: FileId) -> Answer<Vec<Diagnostic>> {
    let found = context.snapshot.diagnostics(file, &context.cancellation)?;
    Ok(found.iter().filter_map(|diagnostic| convert(context, diagnostic)).collect())
}

pub(super) fn convert(context: &Context, diagnostic: &ide::Diagnostic) -> Option<Diagnostic> {
    let shows_related = context.client.has("/textDocument/publishDiagnostics/relatedInformation");
    let fades = context.client.lists("/textDocument/publishDiagnostics/tagSupport/valueSet", 1);
    let related = diagnostic.related.iter().filter_map(|related| {
        let location = context.places.location(related.span)?;
        Some(DiagnosticRelatedInformation { location, message: related.message.clone() })
    });
    Some(Diagnostic {
        range: context.places.range(diagnostic.span)?,
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(diagnostic.code.to_owned())),
        source: Some("schemeflow".to_owned()),
        message: diagnostic.message.clone(),
        related_information: (shows_related && !diagnostic.related.is_empty())
            .then(|| related.collect()),
        tags: (fades && diagnostic.is_faded).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    })
}

//! What the client can do, and what this server offers it.

use schemeflow_analysis::ide::Units;
use serde_json::Value;
use tower_lsp::lsp_types::*;

/// The client's capabilities that change an answer.
pub(super) struct Abilities {
    pub units: Units,
    pub versioned_edits: bool,
    pub pulls_diagnostics: bool,
    /// All of them as JSON, for [`Abilities::has`] and [`Abilities::lists`].
    all: Value,
}

impl Abilities {
    /// Reads the capabilities as the client wrote them.
    pub fn of(all: Value) -> Abilities {
        let encodings = all.pointer("/general/positionEncodings").and_then(Value::as_array);
        let units = encodings.into_iter().flatten().find_map(|name| match name.as_str()? {
            "utf-8" => Some(Units::Bytes),
            "utf-16" => Some(Units::Utf16),
            "utf-32" => Some(Units::Characters),
            _ => None,
        });
        Abilities {
            units: units.unwrap_or(Units::Utf16),
            versioned_edits: all["workspace"]["workspaceEdit"]["documentChanges"] == true,
            pulls_diagnostics: all["textDocument"]["diagnostic"].is_object(),
            all,
        }
    }

    pub fn watches_files(&self) -> bool {
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    /// Whether a capability such as `/textDocument/codeAction/disabledSupport` is there and not false.
    pub fn has(&self, capability: &str) -> bool {
        self.all.pointer(capability).is_some_and(|value| !value.is_null() && value != false)
    }

    /// Whether a list such as `/textDocument/hover/contentFormat` holds an item.
    pub fn lists(&self, capability: &str, item: impl Into<Value>) -> bool {
        let items = self.all.pointer(capability).and_then(Value::as_array);
        items.is_some_and(|items| items.contains(&item.into()))
    }
}

pub(super) fn offered(client: &Abilities) -> ServerCapabilities {
    ServerCapabilities {
        position_encoding: Some(match client.units {
            Units::Bytes => PositionEncodingKind::UTF8,
            Units::Utf16 => PositionEncodingKind::UTF16,
            Units::Characters => PositionEncodingKind::UTF32,
        }),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..TextDocumentSyncOptions::default()
        })),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        diagnostic_provider: client.pulls_diagnostics.then(|| {
            DiagnosticServerCapabilities::Options(DiagnosticOptions {
                identifier: Some("schemeflow".to_owned()),
                inter_file_dependencies: true,
                ..DiagnosticOptions::default()
            })
        }),
        code_action_provider: Some(CodeActionProviderCapability::Options(CodeActionOptions {
            code_action_kinds: Some(vec![
                CodeActionKind::QUICKFIX,
                CodeActionKind::REFACTOR_INLINE,
            ]),
            ..CodeActionOptions::default()
        })),

        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        type_definition_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match client.has("/textDocument/rename/prepareSupport") {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: WorkDoneProgressOptions::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions::default()),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(vec![" ".to_owned()]),
            retrigger_characters: Some(vec![")".to_owned(), "]".to_owned()]),
            ..SignatureHelpOptions::default()
        }),
        call_hierarchy_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        folding_range_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        semantic_tokens_provider: Some(super::semantic_tokens::offered()),
        ..ServerCapabilities::default()
    }
}

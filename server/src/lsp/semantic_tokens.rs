//! `textDocument/semanticTokens/full`.

use schemeflow_analysis::ide::NameKind;
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

const TYPES: [(NameKind, SemanticTokenType); 6] = [
    (NameKind::Variable, SemanticTokenType::VARIABLE),
    (NameKind::Procedure, SemanticTokenType::FUNCTION),
    (NameKind::Parameter, SemanticTokenType::PARAMETER),
    (NameKind::Macro, SemanticTokenType::MACRO),
    (NameKind::Keyword, SemanticTokenType::KEYWORD),
    (NameKind::Type, SemanticTokenType::TYPE),
];

pub(super) fn offered() -> SemanticTokensServerCapabilities {
    let legend = SemanticTokensLegend {
        token_types: TYPES.map(|(_, name)| name).into(),
        token_modifiers: vec![
            SemanticTokenModifier::DECLARATION,
            SemanticTokenModifier::MODIFICATION,
            SemanticTokenModifier::DEFAULT_LIBRARY,
        ],
    };
    let full = Some(SemanticTokensFullOptions::Bool(true));
    SemanticTokensOptions { legend, full, ..SemanticTokensOptions::default() }.into()
}

pub(super) fn tokens(
    context: &Context,
    params: SemanticTokensParams,
) -> Answer<Option<SemanticTokensResult>> {
    let analysis = context.analysis(&params.text_document)?;
    let (mut data, mut last) = (Vec::new(), Position::default());
    for token in analysis.tokens() {
        let Some(Range { start, end }) = context.places.range(token.span) else { continue };
        let modifiers = [token.is_binder, token.is_assignment, token.is_built_in];
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: end.character - start.character,
            token_type: TYPES.iter().position(|(kind, _)| *kind == token.kind).unwrap_or(0) as u32,
            token_modifiers_bitset: modifiers
                .iter()
                .rev()
                .fold(0, |bits, &bit| bits << 1 | u32::from(bit)),
        });
        last = start;
    }
    Ok(Some(SemanticTokens { result_id: None, data }.into()))
}

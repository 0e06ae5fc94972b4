//! `schemeflow/explain`.

use tower_lsp::lsp_types::TextDocumentPositionParams;

use super::{Answer, Context};
use crate::values::Explanation;

pub(super) fn explain(
    context: &Context,
    params: TextDocumentPositionParams,
) -> Answer<Vec<Explanation>> {
    let (survey, offset) = context.survey_at(&params)?;
    let explanations = survey.explain(offset, &context.cancellation)?.unwrap_or_default();
    Ok(explanations.into_iter().map(|it| Explanation::new(it, &context.places)).collect())
}

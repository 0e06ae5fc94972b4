//! `schemeflow/flow` and `schemeflow/callReturnLinks`.

use serde::Serialize;
use tower_lsp::lsp_types::{Location, TextDocumentPositionParams};

use super::{Answer, Context};
use crate::values::Flow;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Links {
    returns_from: Vec<Location>,
    returns_to: Vec<Location>,
}

pub(super) fn flow(context: &Context, params: TextDocumentPositionParams) -> Answer<Option<Flow>> {
    let (survey, offset) = context.survey_at(&params)?;
    Ok(survey.flow(offset).map(|values| Flow::new(values, &context.places)))
}

pub(super) fn links(context: &Context, params: TextDocumentPositionParams) -> Answer<Links> {
    let (survey, offset) = context.survey_at(&params)?;
    let links = survey.links(offset);
    Ok(Links {
        returns_from: context.places.locations(links.returns_from),
        returns_to: context.places.locations(links.returns_to),
    })
}

//! `textDocument/signatureHelp`.

use schemeflow_analysis::ide::{Units, Usage};
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

const OFFSETS: &str =
    "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport";

pub(super) fn help(
    context: &Context,
    params: SignatureHelpParams,
) -> Answer<Option<SignatureHelp>> {
    let (survey, offset) = context.survey_at(&params.text_document_position_params)?;
    let usages = survey.signature_help(offset);
    let active = usages.iter().position(|usage| usage.active.is_some()).unwrap_or(0);
    let signatures: Vec<_> = usages.into_iter().map(|usage| signature(context, usage)).collect();
    let Some(active_parameter) = signatures.get(active).map(|it| it.active_parameter) else {
        return Ok(None);
    };
    Ok(Some(SignatureHelp { signatures, active_signature: Some(active as u32), active_parameter }))
}

fn signature(context: &Context, usage: Usage) -> SignatureInformation {
    let offset = |end: usize| match context.client.units {
        Units::Bytes => end,
        Units::Utf16 => usage.label[..end].encode_utf16().count(),
        Units::Characters => usage.label[..end].chars().count(),
    } as u32;
    let parameters = usage.parameters.iter().map(|bytes| ParameterInformation {
        label: match context.client.has(OFFSETS) {
            true => ParameterLabel::LabelOffsets([offset(bytes.start), offset(bytes.end)]),
            false => ParameterLabel::Simple(usage.label[bytes.clone()].to_owned()),
        },
        documentation: None,
    });
    SignatureInformation {
        parameters: Some(parameters.collect()),
        // An index past the last parameter marks none, where leaving it out would mark the first.
        active_parameter: Some(usage.active.unwrap_or(usage.parameters.len()) as u32),
        documentation: usage.comment.map(Documentation::String),
        label: usage.label,
    }
}

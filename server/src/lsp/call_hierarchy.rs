//! `textDocument/prepareCallHierarchy` and `callHierarchy/…`.

use schemeflow_analysis::ide::{Routine, Span, Survey};
use tower_lsp::lsp_types::*;

use super::{Answer, Context};

pub(super) fn prepare(
    context: &Context,
    params: CallHierarchyPrepareParams,
) -> Answer<Option<Vec<CallHierarchyItem>>> {
    let (survey, offset) = context.survey_at(&params.text_document_position_params)?;
    let items: Vec<_> =
        survey.routines(offset).into_iter().filter_map(|it| item(context, it)).collect();
    Ok((!items.is_empty()).then_some(items))
}

pub(super) fn incoming(
    context: &Context,
    params: CallHierarchyIncomingCallsParams,
) -> Answer<Option<Vec<CallHierarchyIncomingCall>>> {
    let calls = related(context, &params.item, Survey::incoming_calls)?;
    Ok(Some(
        calls.map(|(from, from_ranges)| CallHierarchyIncomingCall { from, from_ranges }).collect(),
    ))
}

pub(super) fn outgoing(
    context: &Context,
    params: CallHierarchyOutgoingCallsParams,
) -> Answer<Option<Vec<CallHierarchyOutgoingCall>>> {
    let calls = related(context, &params.item, Survey::outgoing_calls)?;
    Ok(Some(calls.map(|(to, from_ranges)| CallHierarchyOutgoingCall { to, from_ranges }).collect()))
}

type Related = Vec<(Routine, Vec<Span>)>;

fn related(
    context: &Context,
    subject: &CallHierarchyItem,
    find: fn(&Survey, Span) -> Related,
) -> Answer<impl Iterator<Item = (CallHierarchyItem, Vec<Range>)>> {
    let (file, cancellation) = (context.places.file(&subject.uri), &context.cancellation);
    let survey = context.snapshot.complete(cancellation)?.full_survey(file, cancellation)?;
    let found = context.places.span(file, subject.range).map(|form| find(&survey, form));
    Ok(found.into_iter().flatten().filter_map(|(routine, sites)| {
        Some((
            item(context, routine)?,
            sites.into_iter().filter_map(|it| context.places.range(it)).collect(),
        ))
    }))
}

fn item(context: &Context, routine: Routine) -> Option<CallHierarchyItem> {
    Some(CallHierarchyItem {
        name: routine.name,
        kind: if routine.is_procedure { SymbolKind::FUNCTION } else { SymbolKind::MODULE },
        detail: routine.container.map(|container| format!("in {container}")),
        uri: context.places.uri(routine.form.file)?,
        range: context.places.range(routine.form)?,
        selection_range: context.places.range(routine.focus)?,
        tags: None,
        data: None,
    })
}

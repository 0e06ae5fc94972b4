//! `textDocument/foldingRange` and `textDocument/selectionRange`.

use tower_lsp::lsp_types::*;

use super::{Answer, Context};

/// JSON readers give up on much deeper nesting.
const MOST_SELECTIONS: usize = 100;

pub(super) fn folds(
    context: &Context,
    params: FoldingRangeParams,
) -> Answer<Option<Vec<FoldingRange>>> {
    let folds =
        context.analysis(&params.text_document)?.folds().into_iter().map(|fold| FoldingRange {
            start_line: fold.first_line,
            end_line: fold.last_line,
            kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
            ..FoldingRange::default()
        });
    Ok(Some(folds.collect()))
}

pub(super) fn selections(
    context: &Context,
    params: SelectionRangeParams,
) -> Answer<Option<Vec<SelectionRange>>> {
    let analysis = context.analysis(&params.text_document)?;
    let selections = params.positions.into_iter().map(|position| {
        let offset = context.places.offset(analysis.file(), position).unwrap_or(0);
        let spans = analysis.selections(offset).into_iter().take(MOST_SELECTIONS).rev();
        let ranges = spans.filter_map(|span| context.places.range(span));
        let innermost =
            ranges.fold(None, |parent, range| Some(Box::new(SelectionRange { range, parent })));
        innermost
            .map_or(SelectionRange { range: Range::new(position, position), parent: None }, |it| {
                *it
            })
    });
    Ok(Some(selections.collect()))
}

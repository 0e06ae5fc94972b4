//! Telling the user of work that takes a while.

use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::capabilities::Abilities;

/// Work that ends sooner than this is never shown, so that typing does not make the editor flicker.
const DELAY: Duration = Duration::from_millis(400);
const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

/// A piece of work, which ends when this is dropped. Any thread may report on it.
pub(super) struct Progress(watch::Sender<Option<(usize, usize)>>);

impl Progress {
    pub fn start(client: &Client, abilities: &Abilities, title: String) -> Progress {
        let (sender, steps) = watch::channel(None);
        if abilities.has("/window/workDoneProgress") {
            tokio::spawn(show(client.clone(), title, steps));
        }
        Progress(sender)
    }

    pub fn report(&self, done: usize, total: usize) {
        self.0.send_replace(Some((done, total)));
    }
}

async fn show(client: Client, title: String, mut steps: watch::Receiver<Option<(usize, usize)>>) {
    static LAST_TOKEN: AtomicI32 = AtomicI32::new(0);
    if tokio::time::timeout(DELAY, steps.wait_for(|_| false)).await.is_ok() {
        return;
    }
    let token = NumberOrString::Number(LAST_TOKEN.fetch_add(1, Ordering::Relaxed));
    let params = WorkDoneProgressCreateParams { token: token.clone() };
    if client.send_request::<request::WorkDoneProgressCreate>(params).await.is_err() {
        return;
    }
    let send = |value| {
        let (token, value) = (token.clone(), ProgressParamsValue::WorkDone(value));
        client.send_notification::<notification::Progress>(ProgressParams { token, value })
    };
    let percentage = steps.borrow().map(|_| 0);
    let begin = WorkDoneProgressBegin { title, percentage, ..WorkDoneProgressBegin::default() };
    send(WorkDoneProgress::Begin(begin)).await;
    while steps.changed().await.is_ok() {
        let (done, total) = steps.borrow_and_update().unwrap_or_default();
        let report = WorkDoneProgressReport {
            message: Some(format!("{done} of {total} files")),
            percentage: Some((100 * done / total.max(1)) as u32),
            cancellable: None,
        };
        send(WorkDoneProgress::Report(report)).await;
        tokio::time::sleep(BETWEEN_REPORTS).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}

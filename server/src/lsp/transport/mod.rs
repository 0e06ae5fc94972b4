//! Carries messages between the client and tower-lsp's service.
//!
//! This stands in for tower-lsp's own loop, and mends what that gets wrong:
//!
//! - Each handler runs up to its first `await` before the next message is looked at, so edits and
//!   requests keep their order. Any number may then be waiting, and a cancel is never queued.
//! - A panic costs one request, and a malformed message costs itself.
//! - `shutdown` and `exit` may have any parameters, and `exit` ends the loop at once.
//! - An odd capability does not fail `initialize`.
//! - An unknown `$/` request is answered.
//! - A reply that nobody waits for any more is dropped.

#[cfg(test)]
mod tests;

use std::io::{self, BufRead, Read, Write};
use std::panic::AssertUnwindSafe;
use std::sync::mpsc;
use std::thread;

use futures::{FutureExt, SinkExt, StreamExt};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower::Service;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::lsp_types::{Url, WorkspaceFolder};
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::Ending;

/// Serves until the client says `exit` or goes away, and all that was sent by then is written.
pub(super) async fn serve<S: LanguageServer>(
    (mut service, socket): (LspService<S>, ClientSocket),
    mut input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
) -> Ending {
    let (inbox_sender, mut inbox) = tokio::sync::mpsc::unbounded_channel();
    thread::spawn(move || {
        while let Ok(Some(body)) = read_frame(&mut input)
            && inbox_sender.send(parse(&body)).is_ok()
        {}
    });
    let (outbox, writer) = Outbox::to(output);
    let (mut requests, mut replies) = socket.split();
    let to_client = outbox.clone();
    tokio::spawn(async move {
        while let Some(request) = requests.next().await {
            to_client.send(&request);
        }
    });

    let mut ending = Ending::Abrupt;
    while let Some(message) = inbox.recv().await {
        match message {
            Incoming::Malformed(response) => outbox.send(&response),
            Incoming::Reply(reply) => {
                drop(AssertUnwindSafe(replies.send(reply)).catch_unwind().await)
            }
            Incoming::Call(call) if call.method() == "exit" => break,
            Incoming::Call(call) => {
                if call.method() == "shutdown" {
                    ending = Ending::AfterShutdown;
                }
                let outbox = outbox.clone();
                let mut handling = Box::pin(handle(&mut service, call).map(move |response| {
                    response.inspect(|response| outbox.send(response));
                }));
                if futures::poll!(&mut handling).is_pending() {
                    tokio::spawn(handling);
                }
            }
        }
    }
    outbox.0.send(None).ok();
    writer.join().ok();
    ending
}

enum Incoming {
    /// A request or a notification.
    Call(Request),
    Reply(Response),
    /// A message that is neither, as the error that answers it.
    Malformed(Response),
}

fn handle<S: LanguageServer>(
    service: &mut LspService<S>,
    call: Request,
) -> impl Future<Output = Option<Response>> + use<S> {
    let id = call.id().cloned();
    AssertUnwindSafe(service.call(call)).catch_unwind().map(|result| match result {
        Ok(Ok(Some(response))) => Some(response),
        Ok(Ok(None)) => Some(Response::from_error(id?, Error::method_not_found())),
        Ok(Err(_)) | Err(_) => Some(Response::from_error(id?, Error::internal_error())),
    })
}

fn parse(body: &[u8]) -> Incoming {
    let text = String::from_utf8_lossy(body);
    let Ok(mut message) = serde_json::from_str::<Value>(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
    else {
        return Incoming::Malformed(Response::from_error(Id::Null, Error::parse_error()));
    };
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    let is_call = message["method"].is_string();
    match message["method"].as_str() {
        Some("initialize") => message["params"] = tolerated(&message["params"]),
        Some("initialized") => message["params"] = json!({}),
        Some("shutdown") => drop(message.as_object_mut().map(|fields| fields.remove("params"))),
        _ => {}
    }
    let parsed = match is_call {
        true => serde_json::from_value(message).map(Incoming::Call),
        false => serde_json::from_value(message).map(Incoming::Reply),
    };
    parsed
        .unwrap_or_else(|_| Incoming::Malformed(Response::from_error(id, Error::invalid_request())))
}

/// The parameters of `initialize` that are used and sound. lsp-types refuses the whole request for one
/// odd capability, and loses those that it does not know, so they all pass by as experimental ones.
fn tolerated(params: &Value) -> Value {
    let root = params["rootUri"].as_str().and_then(|uri| Url::parse(uri).ok());
    let folders = Vec::<WorkspaceFolder>::deserialize(&params["workspaceFolders"]).ok();
    json!({
        "capabilities": { "experimental": params["capabilities"] },
        "initializationOptions": params["initializationOptions"],
        "rootUri": root.or_else(|| Url::from_file_path(params["rootPath"].as_str()?).ok()),
        "workspaceFolders": folders.filter(|folders| !folders.is_empty()),
    })
}

/// JavaScript's strings may hold half of a surrogate pair, which Rust's may not. To lose an edit for
/// that would leave the buffer wrong for good, so the half becomes a character of the same width.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, escape) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, &rest[..12]),
            (Some(0xD800..=0xDFFF), _) => (6, "\\ufffd"),
            _ if rest.starts_with("\\\\") => (2, "\\\\"),
            _ => (1, "\\"),
        };
        mended.push_str(escape);
        rest = &rest[length..];
    }
    mended + rest
}

/// The next message's body, or `None` at the end of the input. Lines that are not a length are
/// passed over, so the next sound header ends any confusion.
fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

/// Queues messages for a thread that writes them, so that a slow client holds nothing up. `None`
/// ends that thread.
#[derive(Clone)]
struct Outbox(mpsc::Sender<Option<String>>);

impl Outbox {
    fn to(mut output: impl Write + Send + 'static) -> (Outbox, thread::JoinHandle<io::Result<()>>) {
        let (sender, queue) = mpsc::channel::<Option<String>>();
        let writer = thread::spawn(move || {
            while let Ok(Some(body)) = queue.recv() {
                output.write_all(
                    format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes(),
                )?;
                output.flush()?;
            }
            Ok(())
        });
        (Outbox(sender), writer)
    }

    fn send(&self, message: &impl Serialize) {
        if let Ok(body) = serde_json::to_string(message) {
            self.0.send(Some(body)).ok();
        }
    }
}

//! A small LSP client over a child's standard input and output. Messages are plain JSON.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde_json::{Value, json};

use crate::Project;

/// Long enough for a busy machine. Only a hang should reach it.
const PATIENCE: Duration = Duration::from_secs(120);

/// A running server, which ends when this is dropped.
pub struct Client {
    /// The result of `initialize`.
    pub offers: Value,
    /// What `workspace/configuration` is answered with.
    pub configuration: Value,
    /// The messages from the server that nothing has taken yet, oldest first.
    pub received: Vec<Value>,
    process: Child,
    inbox: Receiver<Value>,
    last_id: i64,
    buffers: HashMap<String, (i64, String)>,
}

impl Client {
    /// A server with no workspace, and a client with [`Client::capabilities`].
    pub fn start() -> Client {
        Client::start_with(json!({ "capabilities": Client::capabilities() }))
    }

    pub fn start_in(project: &Project) -> Client {
        let (root, capabilities) = (project.uri(""), Client::capabilities());
        Client::start_with(json!({ "rootUri": root, "capabilities": capabilities }))
    }

    /// A server that has been given these parameters of `initialize`.
    pub fn start_with(params: Value) -> Client {
        let mut client = Client::spawn(Command::new(crate::binary()).arg("lsp"));
        client.offers = client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    /// A server that has been sent nothing.
    pub fn spawn(command: &mut Command) -> Client {
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            while let Some(message) = read_message(&mut output)
                && sender.send(message).is_ok()
            {}
        });
        let (offers, configuration, received, buffers) = Default::default();
        Client { offers, configuration, received, process, inbox, last_id: 0, buffers }
    }

    /// What a modern editor can do, but for pulling diagnostics and watching files.
    pub fn capabilities() -> Value {
        json!({
            "workspace": { "workspaceEdit": { "documentChanges": true } },
            "textDocument": {
                "hover": { "contentFormat": ["markdown", "plaintext"] },
                "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1] } },
                "codeAction": {
                    "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } },
                    "disabledSupport": true,
                },
            },
        })
    }

    pub fn process(&mut self) -> &mut Child {
        &mut self.process
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.buffers.insert(uri.to_owned(), (1, text.to_owned()));
        let document = json!({ "uri": uri, "languageId": "scheme", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// The text of an open buffer.
    pub fn text(&self, uri: &str) -> &str {
        &self.buffers[uri].1
    }

    /// Replaces some bytes of an open buffer.
    pub fn change(&mut self, uri: &str, bytes: Range<usize>, new: &str) {
        let (version, text) = self.buffers.get_mut(uri).unwrap();
        let range =
            json!({ "start": position(text, bytes.start), "end": position(text, bytes.end) });
        text.replace_range(bytes, new);
        *version += 1;
        let params = json!({
            "textDocument": { "uri": uri, "version": version },
            "contentChanges": [{ "range": range, "text": new }],
        });
        self.notify("textDocument/didChange", params);
    }

    /// Replaces the last `old` in an open buffer.
    pub fn replace(&mut self, uri: &str, old: &str, new: &str) {
        let start = self.text(uri).rfind(old).unwrap();
        self.change(uri, start..start + old.len(), new);
    }

    /// The parameters for the place where the last `needle` starts in an open buffer.
    pub fn place(&self, uri: &str, needle: &str) -> Value {
        let text = self.text(uri);
        let offset = text.rfind(needle).unwrap_or_else(|| panic!("{uri} holds no `{needle}`"));
        json!({ "textDocument": { "uri": uri }, "position": position(text, offset) })
    }

    /// The result of a request at [`Client::place`].
    pub fn at(&mut self, method: &str, uri: &str, needle: &str) -> Value {
        self.request(method, self.place(uri, needle))
    }

    /// The next diagnostics that are published for a buffer's current version.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        let version = self.buffers[uri].0;
        let params = self.notification("textDocument/publishDiagnostics", |params| {
            params["uri"] == uri && params["version"] == version
        });
        params["diagnostics"].as_array().unwrap().clone()
    }

    /// The result of a request, which must not fail.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{method} failed: {response}");
        response["result"].take()
    }

    /// Sends a request without waiting, and gives its id.
    pub fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.send(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    /// The whole response to a request, with its `result` or `error`.
    pub fn response(&mut self, id: i64) -> Value {
        self.take(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The parameters of the first wanted notification or request from the server.
    pub fn notification(&mut self, method: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        self.take(|it| it["method"] == method && is_wanted(&it["params"]))["params"].take()
    }

    /// Takes the first wanted message, waiting for it if need be.
    pub fn take(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.received.iter().position(&is_wanted) {
            return self.received.remove(index);
        }
        loop {
            let message = (self.inbox.recv_timeout(PATIENCE))
                .unwrap_or_else(|error| panic!("{error}, after {:#?}", self.received));
            if message.get("method").is_some() && message.get("id").is_some() {
                let is_configuration = message["method"] == "workspace/configuration";
                let result = is_configuration.then(|| json!([self.configuration]));
                self.send(json!({ "id": message["id"], "result": result }));
            }
            if is_wanted(&message) {
                return message;
            }
            self.received.push(message);
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.send_body(message.to_string().as_bytes());
    }

    /// Sends any bytes as the body of a message.
    pub fn send_body(&mut self, body: &[u8]) {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.process.stdin.as_mut().unwrap().write_all(&frame).unwrap();
    }

    /// Waits for the server to end by itself.
    pub fn exit_status(&mut self) -> Option<i32> {
        loop {
            match self.inbox.recv_timeout(PATIENCE) {
                Ok(message) => self.received.push(message),
                Err(RecvTimeoutError::Timeout) => panic!("the server does not end"),
                Err(RecvTimeoutError::Disconnected) => return self.process.wait().unwrap().code(),
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

/// The LSP position, in UTF-16, of a byte offset.
pub fn position(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    json!({ "line": before.matches('\n').count(), "character": last_line.encode_utf16().count() })
}

/// A text after an array of `TextEdit`s.
pub fn apply_edits(text: &str, edits: &Value) -> String {
    let offset = |wanted: &Value| {
        let mut offsets = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
        let found = offsets.find(|&offset| position(text, offset) == *wanted);
        let found = found.unwrap_or_else(|| panic!("the text has no position {wanted}"));
        found + (text[..found].ends_with('\r') && text[found..].starts_with('\n')) as usize
    };
    let mut edits: Vec<(Range<usize>, &str)> = (edits.as_array().unwrap().iter())
        .map(|edit| {
            let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
            (range, edit["newText"].as_str().unwrap())
        })
        .collect();
    edits.sort_by_key(|(range, _)| range.start);
    let mut edited = text.to_owned();
    edits.into_iter().rev().for_each(|(range, new)| edited.replace_range(range, new));
    edited
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    let mut body = Vec::new();
    output.take(length).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

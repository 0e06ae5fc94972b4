//! The faults of tower-lsp that only a misbehaving handler can show. The others have end-to-end
//! tests.

use std::io::{BufReader, PipeReader, PipeWriter};
use std::time::Duration;

use tower_lsp::lsp_types::{InitializeParams, InitializeResult};
use tower_lsp::{Client, jsonrpc};

use super::*;

struct Unruly(Client);

#[tower_lsp::async_trait]
impl LanguageServer for Unruly {
    async fn initialize(&self, _: InitializeParams) -> jsonrpc::Result<InitializeResult> {
        Ok(InitializeResult::default())
    }

    async fn shutdown(&self) -> jsonrpc::Result<()> {
        Ok(())
    }
}

impl Unruly {
    async fn panic(&self) -> jsonrpc::Result<()> {
        panic!("on purpose")
    }

    async fn hang(&self) -> jsonrpc::Result<()> {
        futures::future::pending().await
    }

    async fn ask_and_leave(&self) -> jsonrpc::Result<()> {
        tokio::time::timeout(Duration::from_millis(1), self.0.configuration(Vec::new())).await.ok();
        Ok(())
    }
}

struct Connection(PipeWriter, BufReader<PipeReader>);

impl Connection {
    fn start() -> Connection {
        let ((input, to_server), (from_server, output)) =
            (io::pipe().unwrap(), io::pipe().unwrap());
        thread::spawn(move || {
            let service = LspService::build(Unruly)
                .custom_method("panic", Unruly::panic)
                .custom_method("hang", Unruly::hang)
                .custom_method("askAndLeave", Unruly::ask_and_leave)
                .finish();
            let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
            runtime.unwrap().block_on(serve(service, BufReader::new(input), output))
        });
        let mut connection = Connection(to_server, BufReader::new(from_server));
        connection
            .send(json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }));
        connection.receive();
        connection
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        let body = message.to_string();
        write!(self.0, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        serde_json::from_slice(&read_frame(&mut self.1).unwrap().unwrap()).unwrap()
    }

    fn assert_alive(&mut self) {
        self.send(json!({ "id": "last", "method": "shutdown" }));
        assert_eq!(self.receive(), json!({ "jsonrpc": "2.0", "id": "last", "result": null }));
    }
}

#[test]
fn a_panic_costs_one_request() {
    let mut connection = Connection::start();
    connection.send(json!({ "id": 1, "method": "panic" }));
    assert_eq!(connection.receive()["error"]["code"], -32603);
    connection.assert_alive();
}

#[test]
fn a_cancel_gets_through_however_many_requests_wait() {
    let mut connection = Connection::start();
    (1..=200).for_each(|id| connection.send(json!({ "id": id, "method": "hang" })));
    connection.send(json!({ "method": "$/cancelRequest", "params": { "id": 150 } }));
    let response = connection.receive();
    assert_eq!((&response["id"], &response["error"]["code"]), (&json!(150), &json!(-32800)));
    connection.assert_alive();
}

#[test]
fn a_reply_that_nobody_waits_for_is_dropped() {
    let mut connection = Connection::start();
    connection.send(json!({ "id": 1, "method": "askAndLeave" }));
    let messages = [connection.receive(), connection.receive()];
    let question = messages.iter().find(|it| it["method"] == "workspace/configuration").unwrap();
    connection.send(json!({ "id": question["id"], "result": [] }));
    connection.assert_alive();
}

//! Each feature once through the protocol: its conversions, and the client's capabilities.

use schemeflow_tests::{Client, Project, apply_edits};
use serde_json::{Value, json};

const URI: &str = "untitled:features";
const TEXT: &str = "\
;; Gives *twice* the <amount>.
(define (scale amount factor) (* amount factor))
(define (on-two combine)
  (list \"😀\" (combine 2 3)))
(on-two scale)
";

fn open(capabilities: Value, text: &str) -> Client {
    let mut client = Client::start_with(json!({ "capabilities": capabilities }));
    client.open(URI, text);
    client
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

fn with(mut params: Value, key: &str, value: Value) -> Value {
    params[key] = value;
    params
}

fn whole(client: &mut Client, method: &str) -> Value {
    let range =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 9, "character": 0 } });
    client.request(method, json!({ "textDocument": { "uri": URI }, "range": range }))
}

#[test]
fn a_hover_is_markdown_or_plain_text() {
    let hover = open(Client::capabilities(), TEXT).at("textDocument/hover", URI, "scale)");
    let markdown = "```scheme\nscale : (amount: 2, factor: 3) → 6\n```\n\n---\n\n\
                    Gives \\*twice\\* the \\<amount\\>.\n\nDefined on [line 2](untitled:features#L2,1).";
    assert_eq!(hover["contents"], json!({ "kind": "markdown", "value": markdown }));
    assert_eq!(hover["range"], range(4, 8, 13));
    let hover = open(json!({}), TEXT).at("textDocument/hover", URI, "scale)");
    let plain =
        "scale : (amount: 2, factor: 3) → 6\n\nGives *twice* the <amount>.\n\nDefined on line 2.";
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": plain }));
}

#[test]
fn flow_callees_and_links() {
    let mut client = open(json!({}), TEXT);
    let scale = json!({ "uri": URI, "range": range(1, 0, 48) });
    let flow = json!({ "values": [{ "kind": "procedure", "name": "scale", "origin": scale }] });
    assert_eq!(client.at("schemeflow/flow", URI, "combine 2"), flow);
    assert_eq!(client.at("schemeflow/flow", URI, "Gives"), Value::Null);
    assert_eq!(client.at("textDocument/implementation", URI, "combine 2"), json!([scale]));
    assert_eq!(client.at("textDocument/typeDefinition", URI, "combine 2"), json!([scale]));
    assert_eq!(
        client.at("textDocument/definition", URI, "combine 2")[0]["range"],
        range(2, 16, 23)
    );
    let links = client.at("schemeflow/callReturnLinks", URI, "combine 2");
    assert_eq!(links["returnsFrom"][0]["range"], range(1, 30, 47));
    assert_eq!(links["returnsTo"][0]["range"], range(4, 0, 14));
}

#[test]
fn references_highlights_and_rename() {
    let mut client = open(json!({}), TEXT);
    let place = client.place(URI, "combine 2");
    let params = with(place.clone(), "context", json!({ "includeDeclaration": false }));
    assert_eq!(client.request("textDocument/references", params)[0]["range"], range(3, 14, 21));
    assert_eq!(client.request("textDocument/documentHighlight", place.clone())[0]["kind"], 3);
    assert_eq!(client.request("textDocument/prepareRename", place.clone()), range(3, 14, 21));
    let edit = client.request("textDocument/rename", with(place.clone(), "newName", json!("f")));
    assert_eq!(apply_edits(TEXT, &edit["changes"][URI]), TEXT.replace("combine", "f"));
    let id = client.send_request("textDocument/rename", with(place, "newName", json!("list")));
    let refusal = "Cannot rename `combine` to `list`: it would capture the `list` on line 4.";
    assert_eq!(client.response(id)["error"]["message"], refusal);
}

#[test]
fn a_doubtful_rename_is_asked_about_or_refused() {
    let text = "#lang racket\n(define (size) 1)\n(send (new object%) size)";
    let rename = |capabilities| {
        let mut client = open(capabilities, text);
        let params = with(client.place(URI, "size) 1"), "newName", json!("area"));
        let id = client.send_request("textDocument/rename", params);
        client.response(id)
    };
    assert!(rename(json!({}))["error"]["message"].as_str().unwrap().contains("`send`"));
    let edits = json!({ "documentChanges": true, "changeAnnotationSupport": {} });
    let result = &rename(json!({ "workspace": { "workspaceEdit": edits } }))["result"];
    assert_eq!(result["documentChanges"][0]["edits"][1]["annotationId"], "0");
    assert_eq!(result["changeAnnotations"]["0"]["needsConfirmation"], true);
}

#[test]
fn symbols_are_nested_or_flat() {
    let text = "(define (f) (define a 1) (define b 2) a)";
    let flat = whole(&mut open(json!({}), text), "textDocument/documentSymbol");
    assert_eq!((&flat[1]["name"], &flat[1]["containerName"]), (&json!("a"), &json!("f")));
    let nests = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
    let mut client = open(json!({ "textDocument": nests }), text);
    assert_eq!(whole(&mut client, "textDocument/documentSymbol")[0]["children"][1]["name"], "b");
    assert_eq!(client.request("workspace/symbol", json!({ "query": "f" }))[0]["name"], "f");
}

#[test]
fn completion_and_signature_help() {
    let offsets = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    let mut client = open(json!({ "textDocument": { "signatureHelp": offsets } }), TEXT);
    let first = &client.at("textDocument/completion", URI, "bine 2")["items"][0];
    assert_eq!(first["textEdit"], json!({ "range": range(3, 14, 17), "newText": "combine" }));
    let help = client.at("textDocument/signatureHelp", URI, "3)");
    assert_eq!(help["signatures"][0]["label"], "scale : (amount: 2, factor: 3) → 6");
    assert_eq!(help["signatures"][0]["parameters"][1]["label"], json!([20, 29]));
    assert_eq!(help["activeParameter"], 1);
}

#[test]
fn call_hierarchy_crosses_files() {
    let library = "#lang racket\n(provide on)\n(define (on f) (f 1))";
    let main = "#lang racket\n(require \"on.rkt\")\n(define (leaf x) x)\n(on leaf)";
    let project = Project::new(&[("on.rkt", library), ("main.rkt", main)]);
    let (mut client, uri) = (Client::start_in(&project), project.uri("main.rkt"));
    client.open(&uri, main);
    let leaf = client.at("textDocument/prepareCallHierarchy", &uri, "leaf")[0].take();
    let on =
        client.request("callHierarchy/incomingCalls", json!({ "item": leaf }))[0]["from"].take();
    assert_eq!((&on["name"], &on["uri"]), (&json!("on"), &json!(project.uri("on.rkt"))));
    let callees = client.request("callHierarchy/outgoingCalls", json!({ "item": on }));
    assert_eq!(callees, json!([{ "to": leaf, "fromRanges": [range(2, 16, 17)] }]));
}

#[test]
fn decorations_of_a_whole_document() {
    let mut client = open(json!({}), TEXT);
    let hint = &whole(&mut client, "textDocument/inlayHint")[0];
    assert_eq!(hint["position"], json!({ "line": 3, "character": 21 }));
    assert_eq!(hint["label"][1]["value"], "scale");
    let lens = &whole(&mut client, "textDocument/codeLens")[0];
    assert_eq!(lens["command"]["title"], "1 indirect call");
    assert_eq!(lens["command"]["arguments"][2][0]["range"], range(3, 14, 21));
    let tokens = &whole(&mut client, "textDocument/semanticTokens/full")["data"];
    assert_eq!(json!(tokens.as_array().unwrap()[..10]), json!([1, 1, 6, 4, 0, 0, 8, 5, 1, 1]));
    assert_eq!(
        whole(&mut client, "textDocument/foldingRange"),
        json!([{ "startLine": 2, "endLine": 3 }])
    );
    let params =
        json!({ "textDocument": { "uri": URI }, "positions": [{ "line": 4, "character": 2 }] });
    let selection = &client.request("textDocument/selectionRange", params)[0];
    assert_eq!(selection["parent"]["parent"]["range"], range(4, 0, 14));
}

// Converts places between the protocol's types and VS Code's.

import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";

export function toRange({ start, end }: lsp.Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export function toLocation({ uri, range }: lsp.Location): vscode.Location {
  return new vscode.Location(vscode.Uri.parse(uri), toRange(range));
}

export function identify(document: vscode.TextDocument): lsp.TextDocumentIdentifier {
  return { uri: document.uri.toString() };
}

/** Where a selection starts, since a double click leaves the cursor just past the name. */
export function atCursor(editor: vscode.TextEditor): lsp.TextDocumentPositionParams {
  const { line, character } = editor.selection.start;
  return { textDocument: identify(editor.document), position: { line, character } };
}

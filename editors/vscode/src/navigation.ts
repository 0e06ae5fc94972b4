// Commands that go to places: a call's possible callees, and the callers behind a code lens.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import type { Connection } from "./connection";
import { atCursor, toLocation } from "./convert";

export function registerNavigation(connection: Connection): vscode.Disposable {
  return vscode.Disposable.from(
    vscode.commands.registerCommand("schemeflow.goToCallees", () => goToCallees(connection)),
    vscode.commands.registerCommand("schemeflow.showLocations", showLocations),
  );
}

/** Unlike "Go to Implementations", this leaves out the answers of other extensions. */
async function goToCallees(connection: Connection): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined) return;
  const answer = await connection.request(lsp.ImplementationRequest.type, atCursor(editor));
  const callees = [answer ?? []]
    .flat()
    .map((place) =>
      toLocation(
        "targetUri" in place ? { uri: place.targetUri, range: place.targetSelectionRange } : place,
      ),
    );
  await vscode.commands.executeCommand(
    "editor.action.goToLocations",
    editor.document.uri,
    editor.selection.start,
    callees,
    "peek",
    "No procedure with source text is known to reach here",
  );
}

async function showLocations(
  uri: string,
  { line, character }: lsp.Position,
  locations: lsp.Location[],
): Promise<void> {
  await vscode.commands.executeCommand(
    "editor.action.showReferences",
    vscode.Uri.parse(uri),
    new vscode.Position(line, character),
    locations.map(toLocation),
  );
}

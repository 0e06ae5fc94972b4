// The extension's entry: starts the server and hands its connection to each feature.

import * as vscode from "vscode";
import { registerAnalysisPicker } from "./analysis";
import { Connection } from "./connection";
import { registerInlineMarks } from "./inlines";
import { registerLinkMarks } from "./links";
import { registerNavigation } from "./navigation";
import { registerStatusItem } from "./status";
import { registerWhyTree } from "./why";

let connection: Connection | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  connection = new Connection(context.extensionPath);
  context.subscriptions.push(
    connection,
    registerStatusItem(connection),
    registerNavigation(connection),
    registerLinkMarks(connection),
    registerInlineMarks(connection),
    registerWhyTree(connection),
    registerAnalysisPicker(),
  );
  await connection.restart();
}

export async function deactivate(): Promise<void> {
  await connection?.stop();
}

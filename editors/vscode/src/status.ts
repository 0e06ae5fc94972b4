// The status item: is the open file being analysed, done, or answered with reduced precision?

import * as vscode from "vscode";
import { currentAnalysis } from "./analysis";
import type { Connection, Health } from "./connection";
import type { Status } from "./protocol";
import { isServed, onDidChangeSetting } from "./settings";

/** Most analyses end sooner than this, and showing them would make the item flicker. */
const BUSY_DELAY_MS = 300;

const MENU = [
  { label: "$(list-selection) Choose Analysis…", command: "schemeflow.chooseAnalysis" },
  { label: "$(gear) Open Settings", command: "workbench.action.openSettings" },
  { label: "$(output) Show Log", command: "schemeflow.showLog" },
  { label: "$(debug-restart) Restart Server", command: "schemeflow.restartServer" },
];

export function registerStatusItem(connection: Connection): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "schemeflow";
  item.command = "schemeflow.showMenu";
  const statuses = new Map<string, Status>();
  let timer: NodeJS.Timeout | undefined;

  function update(): void {
    clearTimeout(timer);
    const document = vscode.window.activeTextEditor?.document;
    if (document === undefined || !isServed(document)) {
      item.hide();
      return;
    }
    const { icon, words, tooltip } = look(connection.health, statuses.get(document.uri.toString()));
    const analysis = currentAnalysis() === "default" ? "" : ` (${currentAnalysis()})`;
    item.text = `$(${icon}) schemeflow${analysis}${words === undefined ? "" : `: ${words}`}`;
    item.tooltip = tooltip;
    item.backgroundColor =
      connection.health.state === "stopped"
        ? new vscode.ThemeColor("statusBarItem.errorBackground")
        : undefined;
    item.show();
  }

  update();
  return vscode.Disposable.from(
    item,
    new vscode.Disposable(() => {
      clearTimeout(timer);
    }),
    vscode.commands.registerCommand(item.command, showMenu),
    vscode.window.onDidChangeActiveTextEditor(update),
    // A buffer whose language is changed is closed and opened again.
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => statuses.delete(uri.toString())),
    onDidChangeSetting("analysis", update),
    connection.onDidChangeHealth(() => {
      statuses.clear();
      update();
    }),
    connection.onDidReportStatus((status) => {
      statuses.set(vscode.Uri.parse(status.uri).toString(), status);
      clearTimeout(timer);
      timer = setTimeout(update, status.state === "analysing" ? BUSY_DELAY_MS : 0);
    }),
  );
}

interface Look {
  icon: string;
  words?: string;
  tooltip: string;
}

function look(health: Health, status: Status | undefined): Look {
  if (health.state === "stopped") {
    return { icon: "error", words: "not running", tooltip: health.reason };
  }
  if (health.state === "starting") {
    return { icon: "loading~spin", words: "starting", tooltip: "The server is starting." };
  }
  switch (status?.state) {
    case "done":
      return { icon: "check", tooltip: "This file is analysed." };
    case "reduced":
      if (status.reason !== undefined) {
        const tooltip = `${status.reason}, so every value is unknown.`;
        return { icon: "warning", words: "analysis stopped", tooltip };
      }
      return {
        icon: "info",
        words: "precision reduced",
        tooltip: "A budget ran out in this file. The answers still hold, but are coarser.",
      };
    case "analysing":
    case undefined:
      return { icon: "loading~spin", words: "analysing", tooltip: "This file is being analysed." };
  }
}

async function showMenu(): Promise<void> {
  const choice = await vscode.window.showQuickPick(MENU, { title: "schemeflow" });
  // Only the settings page reads the argument, as its search text.
  if (choice !== undefined) await vscode.commands.executeCommand(choice.command, "schemeflow");
}

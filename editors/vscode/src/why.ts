// The "Why This Value?" tree: each value at the cursor, with the steps that bring it there.

import * as path from "node:path";
import * as vscode from "vscode";
import type { Connection } from "./connection";
import { atCursor, toLocation } from "./convert";
import { explain, type Explanation, type Step, type Value } from "./protocol";

const VIEW = "schemeflow.why";

/** With more values than this, the tree opens as a list of them. */
const MOST_EXPANDED = 3;

class Row extends vscode.TreeItem {
  children: Row[] = [];
}

export function registerWhyTree(connection: Connection): vscode.Disposable {
  let rows: Row[] = [];
  /** The files that the steps point into. An edit to one may move them. */
  let files = new Set<string>();
  const changed = new vscode.EventEmitter<void>();
  const view = vscode.window.createTreeView<Row>(VIEW, {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (row) => row?.children ?? rows,
      getTreeItem: (row) => row,
    },
  });

  async function ask(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor === undefined) return;
    const subject = describeCursor(editor);
    const explanations = (await connection.request(explain, atCursor(editor))) ?? [];
    const steps = explanations.flatMap((explanation) => explanation.steps);
    files = new Set(steps.map((step) => toLocation(step.location).uri.toString()));
    rows = explanations.map((each) => valueRow(each, explanations.length <= MOST_EXPANDED));
    view.message =
      rows.length > 0
        ? `Values of ${subject}`
        : `No value reaches ${subject}. Ask on a variable, or on a form's opening bracket.`;
    changed.fire();
    await vscode.commands.executeCommand("setContext", "schemeflow.whyWasAsked", true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
  }

  return vscode.Disposable.from(
    view,
    changed,
    vscode.commands.registerCommand("schemeflow.whyThisValue", ask),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && files.has(document.uri.toString())) {
        view.message = "The text has changed since this answer. Ask again to refresh it.";
      }
    }),
  );
}

function describeCursor({ document, selection }: vscode.TextEditor): string {
  const word = document.getWordRangeAtPosition(selection.start);
  const place = describePlace(new vscode.Location(document.uri, selection.start));
  return `${word === undefined ? "the form" : document.getText(word)} at ${place}`;
}

function describePlace({ uri, range }: vscode.Location): string {
  return `${path.posix.basename(uri.path)}:${range.start.line + 1}`;
}

function describeValue({ kind, literal, name }: Value): string {
  if (literal !== undefined) return kind === "symbol" ? `'${literal}` : literal;
  return name === undefined ? kind : `${kind} ${name}`;
}

function valueRow({ value, steps }: Explanation, expanded: boolean): Row {
  const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
  const row = new Row(describeValue(value), expanded ? Expanded : Collapsed);
  const icons: Partial<Record<string, string>> = {
    procedure: "symbol-method",
    unknown: "question",
  };
  row.iconPath = new vscode.ThemeIcon(icons[value.kind] ?? "symbol-constant");
  row.children = steps.map((step, index) => stepRow(step, stepIcon(index, steps.length)));
  return row;
}

function stepIcon(index: number, count: number): string {
  if (index === 0) return "circle-small-filled";
  return index === count - 1 ? "target" : "arrow-small-down";
}

function stepRow(step: Step, icon: string): Row {
  const location = toLocation(step.location);
  const row = new Row(step.text);
  row.description = `· ${describePlace(location)}`;
  row.tooltip = `${step.text} ${row.description}`;
  row.iconPath = new vscode.ThemeIcon(icon);
  row.command = {
    title: "Go to This Step",
    command: "vscode.open",
    arguments: [location.uri, { selection: location.range, preserveFocus: true }],
  };
  return row;
}

// Keeps a family of decorations up to date with an answer of the server.

import * as vscode from "vscode";
import { messageOf } from "./binary";
import type { Connection } from "./connection";
import { isServed, onDidChangeSetting, settings } from "./settings";

export interface Mark {
  style: vscode.TextEditorDecorationType;
  location: vscode.Location;
  /** Plain text, shown in the hover. */
  meaning?: string;
}

export interface MarkSource {
  /** The Boolean setting that turns these marks on. */
  setting: string;
  styles: vscode.TextEditorDecorationType[];
  /** How long the user must pause before the server is asked. */
  delayMs: number;
  /** The marks that belong to the active editor. They may lie in other files. */
  find(editor: vscode.TextEditor, token: vscode.CancellationToken): Promise<Mark[]>;
}

export class Marks implements vscode.Disposable {
  private timer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly connection: Connection,
    private readonly source: MarkSource,
  ) {
    this.subscriptions = vscode.Disposable.from(
      ...source.styles,
      onDidChangeSetting(source.setting, this.refresh),
      connection.onDidChangeHealth(this.refresh),
      // An edit to another file, or another choice of analysis, changes this file's answers too.
      connection.onDidReportStatus(this.refresh),
      vscode.window.onDidChangeActiveTextEditor(this.refresh),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (isServed(document)) this.refresh();
      }),
    );
  }

  /** Drops the answer that is awaited, and asks again after a pause. */
  readonly refresh = (): void => {
    this.cancel();
    this.timer = setTimeout(() => void this.update(), this.source.delayMs);
  };

  dispose(): void {
    this.cancel();
    this.subscriptions.dispose();
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.request?.cancel();
    this.request = undefined;
  }

  private async update(): Promise<void> {
    this.request = new vscode.CancellationTokenSource();
    const { token } = this.request;
    const editor = vscode.window.activeTextEditor;
    let marks: Mark[] = [];
    if (editor !== undefined && this.isWanted(editor.document)) {
      try {
        marks = await this.source.find(editor, token);
      } catch (error) {
        // Nobody asked for these marks, so their failure is not worth an interruption.
        if (!token.isCancellationRequested) this.connection.log.warn(messageOf(error));
      }
    }
    if (!token.isCancellationRequested) this.paint(marks);
  }

  private isWanted(document: vscode.TextDocument): boolean {
    return (
      this.connection.health.state === "running" &&
      isServed(document) &&
      settings(document).get(this.source.setting, true)
    );
  }

  private paint(marks: Mark[]): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const uri = editor.document.uri.toString();
      const here = marks.filter((mark) => mark.location.uri.toString() === uri);
      for (const style of this.source.styles) {
        editor.setDecorations(style, here.filter((mark) => mark.style === style).map(decoration));
      }
    }
  }
}

function decoration({ location: { range }, meaning }: Mark): vscode.DecorationOptions {
  if (meaning === undefined) return { range };
  return { range, hoverMessage: new vscode.MarkdownString().appendText(meaning) };
}

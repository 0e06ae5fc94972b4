// Marks the higher-order calls that are safe to inline, with a small β.

import * as vscode from "vscode";
import type { Connection } from "./connection";
import { identify, toRange } from "./convert";
import { Marks } from "./marks";
import { inlineSites } from "./protocol";

export function registerInlineMarks(connection: Connection): Marks {
  const style = vscode.window.createTextEditorDecorationType({
    before: {
      contentText: "ᵝ",
      color: new vscode.ThemeColor("schemeflow.safeInline"),
      fontWeight: "bold",
    },
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
  return new Marks(connection, {
    setting: "marks.safeInlines",
    styles: [style],
    // Proving every call of a file costs more than any other request, so it waits out typing.
    delayMs: 500,
    async find({ document }, token) {
      const textDocument = identify(document);
      const sites = await connection.request(inlineSites, { textDocument }, token);
      return (sites ?? []).map((site) => {
        const { start } = toRange(site.range);
        const bracket = new vscode.Range(start, start.translate(0, 1));
        return {
          style,
          location: new vscode.Location(document.uri, bracket),
          meaning: "β marks a call that is safe to inline, with Refactor…",
        };
      });
    },
  });
}

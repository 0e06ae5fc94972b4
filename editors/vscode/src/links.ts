// Marks the returns and calls that match the cursor's call and procedure, as the cursor moves.

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";
import type { Connection } from "./connection";
import { atCursor, toLocation } from "./convert";
import { type Mark, Marks } from "./marks";
import { callReturnLinks } from "./protocol";

export function registerLinkMarks(connection: Connection): vscode.Disposable {
  const returnsFrom = underline("solid", "schemeflow.returnsFrom");
  const returnsTo = underline("dashed", "schemeflow.returnsTo");
  const marks = new Marks(connection, {
    setting: "marks.callsAndReturns",
    styles: [returnsFrom, returnsTo],
    delayMs: 150,
    async find(editor, token) {
      const links = await connection.request(callReturnLinks, atCursor(editor), token);
      if (links === null) return [];
      return [
        ...links.returnsFrom.map(mark(returnsFrom, "Returns to the call at the cursor.")),
        ...links.returnsTo.map(
          mark(returnsTo, "Receives the result of the procedure at the cursor."),
        ),
      ];
    },
  });
  return vscode.Disposable.from(marks, vscode.window.onDidChangeTextEditorSelection(marks.refresh));
}

function underline(borderStyle: string, colour: string): vscode.TextEditorDecorationType {
  return vscode.window.createTextEditorDecorationType({
    borderStyle,
    borderWidth: "0 0 1px 0",
    borderColor: new vscode.ThemeColor(colour),
    overviewRulerColor: new vscode.ThemeColor(colour),
    overviewRulerLane: vscode.OverviewRulerLane.Center,
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
}

/** Marks only a form's first line, since a long `lambda` underlined whole would drown the code. */
function mark(style: Mark["style"], meaning: string): (place: Location) => Mark {
  return (place) => {
    const { uri, range } = toLocation(place);
    const lineEnd = range.start.with({ character: 1 << 30 });
    const firstLine = range.isSingleLine ? range : range.with({ end: lineEnd });
    return { style, meaning, location: new vscode.Location(uri, firstLine) };
  };
}

// The picker for the setting `schemeflow.analysis`.

import * as vscode from "vscode";
import { settings } from "./settings";

interface Analysis extends vscode.QuickPickItem {
  /** What the number after the colon counts, for an analysis that takes one. */
  depth?: string;
}

const CALL_SITES = "How many call sites does a context hold?";

const ANALYSES: Analysis[] = [
  {
    label: "default",
    description: "Pushdown",
    detail: "Returns match calls at any depth, and captured variables stay apart.",
  },
  { label: "0cfa", description: "0-CFA", detail: "One flow set a variable, for all calls." },
  {
    label: "kcfa",
    description: "k-CFA",
    detail: "Tells calls apart by the last K call sites. Returns may go to the wrong call.",
    depth: CALL_SITES,
  },
  {
    label: "mcfa",
    description: "m-CFA",
    detail: "Tells calls apart by the top M stack frames, with flat closures.",
    depth: "How many stack frames does a context hold?",
  },
  {
    label: "p4f",
    description: "Pushdown for free",
    detail: "k-CFA whose returns match calls, through the choice of continuation address.",
    depth: CALL_SITES,
  },
  {
    label: "aac",
    description: "Abstracting abstract control",
    detail: "As precise as p4f, with many more states.",
    depth: CALL_SITES,
  },
  {
    label: "pdcfa",
    description: "Pushdown CFA",
    detail: "As precise as p4f, through a Dyck state graph.",
    depth: CALL_SITES,
  },
  {
    label: "cfa2",
    description: "CFA2",
    detail: "Returns match calls and locals stay apart, but captured variables merge.",
  },
  {
    label: "big-cfa2",
    description: "Big CFA2",
    detail: "CFA2 as a big-step interpreter, with exceptions and mutation.",
  },
];

export function currentAnalysis(): string {
  return settings().get("analysis", "default");
}

export function registerAnalysisPicker(): vscode.Disposable {
  return vscode.commands.registerCommand("schemeflow.chooseAnalysis", async () => {
    const name = await pickAnalysis();
    if (name === undefined) return;
    // A workspace's own value would hide one written to the user's settings.
    const target =
      settings().inspect("analysis")?.workspaceValue === undefined
        ? vscode.ConfigurationTarget.Global
        : vscode.ConfigurationTarget.Workspace;
    await settings().update("analysis", name, target);
  });
}

async function pickAnalysis(): Promise<string | undefined> {
  const analysis = await vscode.window.showQuickPick(ANALYSES, {
    title: "Choose Analysis",
    placeHolder: `Now: ${currentAnalysis()}`,
    matchOnDescription: true,
  });
  if (analysis?.depth === undefined) return analysis?.label;
  const depth = await vscode.window.showInputBox({
    title: `Choose Analysis: ${analysis.label}`,
    prompt: analysis.depth,
    value: "1",
    validateInput: (text) => (/^\d$/.test(text) ? undefined : "Give a number from 0 to 9."),
  });
  return depth === undefined ? undefined : `${analysis.label}:${depth}`;
}

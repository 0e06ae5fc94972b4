// The messages that the server adds to the Language Server Protocol.

import {
  type Location,
  NotificationType,
  type Range,
  RequestType,
  type StaticFeature,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";

export interface Value {
  kind: string;
  literal?: string;
  name?: string;
  origin?: Location;
}

export interface Step {
  location: Location;
  text: string;
}

/** How one value gets from where it is made to the cursor. */
export interface Explanation {
  value: Value;
  steps: Step[];
}

export interface CallReturnLinks {
  returnsFrom: Location[];
  returnsTo: Location[];
}

export interface InlineSite {
  range: Range;
  callee: string;
  proof: string;
}

export interface Status {
  uri: string;
  state: "analysing" | "done" | "reduced";
  /** Why the chosen analysis stopped short. */
  reason?: string;
}

export const explain = new RequestType<TextDocumentPositionParams, Explanation[] | null, void>(
  "schemeflow/explain",
);

export const callReturnLinks = new RequestType<
  TextDocumentPositionParams,
  CallReturnLinks | null,
  void
>("schemeflow/callReturnLinks");

export const inlineSites = new RequestType<
  { textDocument: TextDocumentIdentifier },
  InlineSite[] | null,
  void
>("schemeflow/inlineSites");

export const status = new NotificationType<Status>("schemeflow/status");

/** Asks the server to send {@link status}. */
export const statusFeature: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { schemeflowStatus: true };
  },
  getState: () => ({ kind: "static" }),
  initialize: () => undefined,
  clear: () => undefined,
};

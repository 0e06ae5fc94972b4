// The life of the server: starting it, restarting it, and telling the user when it cannot start.

import * as vscode from "vscode";
import {
  LanguageClient,
  type RequestParam,
  type RequestType,
  RevealOutputChannelOn,
  State,
} from "vscode-languageclient/node";
import { findServer, messageOf } from "./binary";
import * as protocol from "./protocol";
import { DOCUMENTS, onDidChangeSetting, SECTION, settings } from "./settings";

export type Health =
  { state: "starting" } | { state: "running" } | { state: "stopped"; reason: string };

/** Outlives each server process, so that features subscribe once. */
export class Connection implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel("schemeflow", { log: true });

  private readonly healthChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeHealth = this.healthChanged.event;

  private readonly statusReported = new vscode.EventEmitter<protocol.Status>();
  readonly onDidReportStatus = this.statusReported.event;

  private currentHealth: Health = { state: "starting" };
  private client: LanguageClient | undefined;
  /** Restarts wait for each other, or two quick ones would leave two servers. */
  private restarts = Promise.resolve();

  private readonly subscriptions = vscode.Disposable.from(
    this.log,
    this.healthChanged,
    this.statusReported,
    vscode.commands.registerCommand("schemeflow.restartServer", () => this.restart()),
    vscode.commands.registerCommand("schemeflow.showLog", () => {
      this.log.show(true);
    }),
    onDidChangeSetting("server.path", () => void this.restart()),
  );

  constructor(private readonly extensionPath: string) {}

  get health(): Health {
    return this.currentHealth;
  }

  restart(): Promise<void> {
    this.restarts = this.restarts.then(async () => {
      await this.stop();
      await this.start().catch((error: unknown) => {
        this.reportFailure(messageOf(error));
      });
    });
    return this.restarts;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A server that does not answer is killed by the client, so the error changes nothing.
    await client?.dispose().catch((error: unknown) => {
      this.log.warn(messageOf(error));
    });
  }

  /** Fails with a message for the user when the server is not running. */
  async request<Params, Result>(
    type: RequestType<Params, Result, void>,
    params: RequestParam<Params>,
    token?: vscode.CancellationToken,
  ): Promise<Result> {
    await this.restarts;
    if (!this.client?.isRunning()) {
      throw new Error('The schemeflow server is not running. Try "schemeflow: Restart Server".');
    }
    return this.client.sendRequest(type, params, token);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async start(): Promise<void> {
    this.setHealth({ state: "starting" });
    const command = await findServer(settings().get("server.path", "").trim(), this.extensionPath);
    this.log.info(`Starting ${command}`);
    const client = new LanguageClient(
      SECTION,
      "schemeflow",
      { command, args: ["lsp"] },
      {
        documentSelector: DOCUMENTS,
        initializationOptions: () => settings(),
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
      },
    );
    this.client = client;
    client.registerFeature(protocol.statusFeature);
    client.onNotification(protocol.status, (status) => {
      this.statusReported.fire(status);
    });
    client.onDidChangeState(({ newState }) => {
      if (client !== this.client) return;
      if (newState === State.Running) this.setHealth({ state: "running" });
      else if (newState === State.Starting) this.setHealth({ state: "starting" });
      else this.setHealth({ state: "stopped", reason: "The server has stopped. See its log." });
    });
    await client.start();
  }

  private reportFailure(reason: string): void {
    this.log.error(reason);
    this.setHealth({ state: "stopped", reason });
    void vscode.window.showErrorMessage(reason, "Open Setting", "Retry").then((choice) => {
      if (choice === "Retry") void this.restart();
      if (choice === "Open Setting") {
        void vscode.commands.executeCommand(
          "workbench.action.openSettings",
          `${SECTION}.server.path`,
        );
      }
    });
  }

  private setHealth(health: Health): void {
    this.currentHealth = health;
    this.healthChanged.fire();
  }
}

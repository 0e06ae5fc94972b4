// Drives real VS Code (code-server, shown in headless Chromium) with the built extension in it.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { URL, URLSearchParams } from "node:url";
import { chromium } from "playwright-core";
import { required, writeFiles } from "./support.js";

const PATIENCE_MS = 90_000;

const PLAIN_SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.banner": "never",
  "security.workspace.trust.startupPrompt": "never",
  "window.menuStyle": "custom",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export class Workbench {
  /** Opens a new, untrusted folder that holds `files`. */
  static async launch({ files, settings = {}, scale = 1 }) {
    const workbench = new Workbench();
    try {
      await workbench.#start(files, settings, scale);
    } catch (error) {
      await workbench.close();
      throw error;
    }
    return workbench;
  }

  home = fs.mkdtempSync(path.join(os.tmpdir(), "schemeflow-vscode-"));
  folder = path.join(this.home, "project");
  #server;
  #browser;

  async #start(files, settings, scale) {
    writeFiles(this.folder, files);
    writeFiles(this.home, {
      "data/User/settings.json": JSON.stringify({ ...PLAIN_SETTINGS, ...settings }),
    });
    this.setMachineSettings({});
    const address = await this.#serve();

    this.#browser = await chromium.launch({
      executablePath: execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
      args: [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-quic",
        "--disable-sync",
      ],
    });
    this.page = await this.#browser.newPage({
      viewport: { width: 1280, height: 800 },
      deviceScaleFactor: scale,
    });
    this.page.setDefaultTimeout(PATIENCE_MS);
    await this.page.route(
      (url) => url.hostname !== "127.0.0.1",
      (route) => route.abort(),
    );
    const [first] = Object.keys(files);
    const file = `vscode-remote://${address.host}${path.join(this.folder, first)}`;
    const payload = JSON.stringify([["openFile", file]]);
    await this.page.goto(`${address}?${new URLSearchParams({ folder: this.folder, payload })}`);
    await this.editor(first).waitFor();
  }

  async #serve() {
    const installation = required("SCHEMEFLOW_CODE_SERVER");
    const node = path.join(installation, "node/bin/node");
    const common = [
      path.join(installation, "server/out/node/entry.js"),
      `--user-data-dir=${this.home}/data`,
      `--extensions-dir=${this.home}/extensions`,
    ];
    const env = { PATH: process.env.PATH, HOME: this.home, EXTENSIONS_GALLERY: "{}" };
    execFileSync(node, [...common, "--install-extension", required("SCHEMEFLOW_VSIX")], { env });

    const local = ["--bind-addr=127.0.0.1:0", "--auth=none", "--disable-proxy"];
    const quiet = ["--disable-telemetry", "--disable-update-check"];
    this.#server = spawn(node, [...common, ...local, ...quiet], {
      env,
      detached: true,
      stdio: ["ignore", "pipe", "ignore"],
    });
    for await (const line of createInterface({ input: this.#server.stdout })) {
      const [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec(line) ?? [];
      if (address) {
        this.#server.stdout.resume();
        return new URL(address);
      }
    }
    throw new Error("code-server ended before it listened");
  }

  async close() {
    await this.#browser?.close();
    if (this.#server?.exitCode === null) {
      process.kill(-this.#server.pid, "SIGKILL");
      await once(this.#server, "exit");
    }
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  setMachineSettings(settings) {
    writeFiles(this.home, { "data/Machine/settings.json": JSON.stringify(settings) });
  }

  /** The process ids of the language servers that this window runs. */
  servers() {
    return fs.readdirSync("/proc").filter((id) => {
      try {
        const [program, command] = fs.readFileSync(`/proc/${id}/cmdline`, "utf8").split("\0");
        return program.startsWith(this.home) && command === "lsp";
      } catch {
        return false;
      }
    });
  }

  read(name) {
    return fs.readFileSync(path.join(this.folder, name), "utf8");
  }

  editor(name) {
    return this.page.locator(`.editor-instance .monaco-editor[data-uri$="${name}"]`);
  }

  get statusItem() {
    return this.page.locator(".statusbar-item[id$='schemeflow.status']");
  }

  async analysed() {
    await this.statusItem.locator(".codicon-check").waitFor();
  }

  /** Waits until the cursor is on a line. */
  async cursorAt(line) {
    await this.page.locator("[id='status.editor.selection']", { hasText: `Ln ${line},` }).waitFor();
  }

  /** Types into the quick pick that is open, and takes the row that shows `label`. */
  async pick(text, label = text) {
    const widget = this.page.locator(".quick-input-widget");
    await widget.locator("input[type=text]").fill(text);
    await widget.locator(".monaco-list-row", { hasText: label }).first().click();
  }

  async command(title) {
    await this.page.keyboard.press("F1");
    await this.pick(`>${title}`, title);
  }

  async open(name) {
    await this.page.keyboard.press("Control+P");
    await this.pick(name);
    await this.editor(name).waitFor();
  }

  /** Puts the cursor at the start of the first `fragment` in a saved file. */
  async goTo(name, fragment) {
    const text = this.read(name);
    const before = text.slice(0, text.indexOf(fragment)).split("\n");
    const [line, column] = [before.length, before.at(-1).length + 1];
    await this.page.keyboard.press("F1");
    await this.pick(`:${line}:${column}`, `line ${line}`);
    await this.cursorAt(line);
  }

  /** Opens the hover at the cursor. */
  async hover() {
    await this.page.keyboard.press("Control+K");
    await this.page.keyboard.press("Control+I");
    const hover = this.page.locator(".monaco-hover:visible", {
      has: this.page.locator(".monaco-tokenized-source"),
    });
    await hover.waitFor();
    return hover;
  }

  /** Opens the list of code actions at the cursor, and gives its first row. */
  async codeActions() {
    await this.page.keyboard.press("Control+.");
    const row = this.page.locator(".action-widget .monaco-list-row.focused");
    await row.waitFor();
    return row;
  }

  async contextMenu(title) {
    await this.page.keyboard.press("Shift+F10");
    const item = this.page.getByRole("menuitem", { name: title });
    // A menu ignores the mouse for a moment after it opens.
    await eventually(async () => {
      await item.click({ delay: 150 });
      assert.ok(await item.isHidden());
    });
  }

  /** Counts the decorations whose style, or whose pseudo-element's, has a value. */
  decorations(property, value, pseudo = null) {
    return this.page.$$eval(
      ".editor-instance [class*=ced-]",
      (elements, [property, value, pseudo]) =>
        elements.filter((e) => globalThis.getComputedStyle(e, pseudo)[property] === value).length,
      [property, value, pseudo],
    );
  }

  /** Waits for one of those decorations. */
  marked(...style) {
    return eventually(async () => assert.ok(await this.decorations(...style)));
  }
}

/** Runs an assertion until it holds, for what the page gives no sign of. */
export async function eventually(assertion) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(200);
    }
  }
}

// The built extension, installed into real VS Code and used as a person would use it.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import * as path from "node:path";
import { after, before, test } from "node:test";
import { writeFiles } from "./support.js";
import { eventually, Workbench } from "./workbench.js";

// Many bindings of `head` are alive at the call of `g`, so only Super-β can prove the inline.
const TOTALS = `(define (totals xs)
  (if (null? xs)
      '()
      (let ((head (car xs)))
        (define (each g items)
          (if (null? items)
              '()
              (cons (g (car items)) (each g (cdr items)))))
        (cons head (each (lambda (n) (+ head n)) (totals (cdr xs)))))))
(display (totals '(1 2 3 4 5)))
`;

const SAME = `#lang racket/base
(define (same x) x)
(define size (same 42))
(define name (same "tea"))
(displayln (list size name))
`;

let code;

before(async () => {
  code = await Workbench.launch({
    files: {
      "totals.scm": TOTALS,
      "same.rkt": SAME,
    },
  });
  await code.analysed();
});

after(() => code?.close());

/** A test that starts from a plain editor, and leaves a picture where it fails. */
function scenario(name, body) {
  test(name, async (t) => {
    await code.page.keyboard.press("Escape");
    await body().catch(async (error) => {
      const picture = path.join(code.home, "..", `schemeflow-${name.replace(/\W+/g, "-")}.png`);
      await code.page.screenshot({ path: picture });
      t.diagnostic(`the window at the failure: ${picture}`);
      throw error;
    });
  });
}

const hoverText = async () => (await code.hover()).innerText();
const inlineMarks = () => code.decorations("content", '"ᵝ"', "::before");

scenario("it works in an untrusted folder", async () => {
  await code.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
  await code.goTo("totals.scm", "g (car");
  assert.match(await hoverText(), /g : .*number.*→ number/);
});

scenario("the context menu goes to the callee", async () => {
  await code.goTo("totals.scm", "g (car");
  await code.contextMenu("Go to Possible Callees");
  await code.cursorAt(9);
});

scenario("the matching returns and calls are marked", async () => {
  await code.goTo("totals.scm", "g (car");
  await eventually(async () => {
    assert.equal(await code.decorations("borderBottomStyle", "solid"), 1);
    assert.equal(await code.decorations("borderBottomStyle", "dashed"), 2);
  });
});

scenario("a safe inline is marked, until a setting says otherwise", async () => {
  await eventually(async () => assert.equal(await inlineMarks(), 1));
  code.setMachineSettings({ "schemeflow.marks.safeInlines": false });
  await eventually(async () => assert.equal(await inlineMarks(), 0));
  code.setMachineSettings({});
  await eventually(async () => assert.equal(await inlineMarks(), 1));
});

scenario("a Super-β inline is applied, and is one undo step", async () => {
  await code.goTo("totals.scm", "g (car");
  assert.match(await (await code.codeActions()).innerText(), /Inline/);
  await code.page.keyboard.press("Enter");
  await code.page.locator(".tab.active.dirty").waitFor();
  await code.page.keyboard.press("Control+S");
  const inlined = TOTALS.replace("(g (car items))", "(+ head (car items))");
  await eventually(() => assert.equal(code.read("totals.scm"), inlined));

  await code.page.keyboard.press("Control+Z");
  await code.page.keyboard.press("Control+S");
  await eventually(() => assert.equal(code.read("totals.scm"), TOTALS));
});

scenario("the steps of Why This Value? can be clicked", async () => {
  await code.open("same.rkt");
  await code.goTo("same.rkt", "size name");
  await code.contextMenu("Why This Value?");
  const rows = code.page.locator(".part.panel .monaco-list-row");
  await rows.nth(1).waitFor();
  assert.equal(await rows.first().innerText(), "42");
  await rows.filter({ hasText: "same.rkt:2" }).first().click();
  await code.cursorAt(2);
});

scenario("a code lens shows the callers", async () => {
  code.setMachineSettings({ "schemeflow.codeLens.callers": true });
  await code.page.locator(".codelens-decoration a").first().click();
  await eventually(async () => {
    assert.equal(await code.page.locator(".peekview-widget .referenceMatch").count(), 2);
  });
  code.setMachineSettings({});
});

scenario("the picker changes the analysis", async () => {
  await code.goTo("same.rkt", "size name");
  assert.doesNotMatch(await hoverText(), /tea/);
  await code.statusItem.click();
  await code.pick("Choose Analysis");
  await code.pick("0cfa");
  await code.statusItem.filter({ hasText: "(0cfa)" }).waitFor();
  await eventually(async () => {
    await code.goTo("same.rkt", "name))");
    await code.goTo("same.rkt", "size name");
    assert.match(await hoverText(), /tea/);
  });
  await code.command("Choose Analysis");
  await code.pick("default");
  await code.statusItem.filter({ hasNotText: "0cfa" }).waitFor();
});

scenario("a missing server is reported, and a folder cannot name another", async () => {
  const [planted, trace] = ["planted", "ran"].map((name) => path.join(code.folder, name));
  writeFiles(code.folder, {
    planted: `#!/bin/sh\ntouch ${trace}\n`,
    ".vscode/settings.json": JSON.stringify({ "schemeflow.server.path": planted }),
  });
  const message = (text) => code.page.locator(".notification-toast", { hasText: text }).waitFor();

  code.setMachineSettings({ "schemeflow.server.path": "/nowhere/schemeflow" });
  await message('names "/nowhere/schemeflow", which does not exist');
  await code.statusItem.filter({ hasText: "not running" }).waitFor();
  code.setMachineSettings({ "schemeflow.server.path": "./planted" });
  await message("is a relative path");

  code.setMachineSettings({});
  await code.analysed();
  assert.ok(!existsSync(trace));
});

scenario("an unsaved buffer is answered, also after a restart", async () => {
  await code.command("File: New Untitled Text File");
  await code.editor("Untitled-1").waitFor();
  await code.command("Change Language Mode");
  await code.pick("Scheme");
  await code.page.keyboard.insertText("(define tea-cups 7) tea-cups");
  await code.page.keyboard.press("ArrowLeft");
  await code.analysed();
  assert.match(await hoverText(), /tea-cups : 7/);

  const [old] = code.servers();
  await code.command("schemeflow: Restart Server");
  await eventually(() => {
    const servers = code.servers();
    assert.ok(servers.length === 1 && servers[0] !== old, `running: ${servers}`);
  });
  await code.analysed();
  assert.match(await hoverText(), /tea-cups : 7/);
});

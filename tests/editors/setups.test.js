// Headless Neovim and Emacs get answers through the shipped set-ups, with the server on PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import process from "node:process";
import { after, test } from "node:test";
import { required, writeFiles } from "./support.js";

const PROGRAM = '(define (same x) x)\n(define size (same 42))\n(same "tea")\nsize';
const FILES = { "a.scm": PROGRAM, "a.rkt": `#lang racket/base\n${PROGRAM}` };

const home = fs.mkdtempSync(path.join(os.tmpdir(), "schemeflow-setups-"));
writeFiles(home, FILES);
after(() => fs.rmSync(home, { recursive: true }));

const here = (file) => path.resolve(import.meta.dirname, file);

function run(program, ...parameters) {
  const PATH = [path.dirname(required("SCHEMEFLOW")), process.env.PATH].join(path.delimiter);
  return execFileSync(program, parameters, {
    cwd: home,
    env: { PATH, HOME: home, LANG: "C.UTF-8" },
    encoding: "utf8",
    stdio: "pipe",
    timeout: 90_000,
  });
}

for (const file of Object.keys(FILES)) {
  test(`Neovim hovers and explains in ${file}`, () => {
    const setUp = `set runtimepath+=${here("../../editors/neovim")}`;
    const script = `luafile ${here("neovim.lua")}`;
    const output = run("nvim", "--headless", "--clean", "-n", "--cmd", setUp, file, "-c", script);
    const { hover, why } = JSON.parse(output);
    assert.match(hover, /size : 42$/m);
    assert.equal(why[0].text, "42:");
    assert.equal(why.at(-1).lnum, FILES[file].split("\n").length);
  });

  test(`Emacs hovers in ${file}`, () => {
    const setUp = here("../../editors/emacs/schemeflow.el");
    assert.match(run("emacs", "--batch", "-l", setUp, file, "-l", here("emacs.el")), /size : 42$/m);
  });
}

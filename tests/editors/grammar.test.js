// The highlighting grammars, run by the same engine as in VS Code.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { URL } from "node:url";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (file) => readFileSync(new URL(file, import.meta.url));
const readShipped = (file) => JSON.parse(read(`../../editors/vscode/${file}`));

await oniguruma.loadWASM(read("node_modules/vscode-oniguruma/release/onig.wasm"));
const { grammars } = readShipped("package.json").contributes;
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => readShipped(grammars.find((g) => g.scopeName === scope).path),
});

/** Checks text in which each token that has a colour is written as ‹kind text›. */
async function check(expected, language = "scheme") {
  const grammar = await registry.loadGrammar(`source.${language}`);
  let state = textmate.INITIAL;
  const lines = expected.replace(/‹\w+ |›/g, "").split("\n");
  const marked = lines.map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const pieces = tokens.map(({ startIndex, endIndex, scopes }) => {
      const text = line.slice(startIndex, endIndex);
      const [family, member] = scopes[1]?.split(".") ?? [];
      const kind = family === "constant" ? member : family;
      return kind && text ? `‹${kind} ${text}›` : text;
    });
    return pieces.reduce((left, right) => {
      const [opening] = /^‹\w+ /.exec(right) ?? [];
      const continues = left.endsWith("›") && left.startsWith(opening, left.lastIndexOf("‹"));
      return continues ? left.slice(0, -1) + right.slice(opening.length) : left + right;
    });
  });
  assert.equal(marked.join("\n"), expected);
}

test("definitions and forms", async () => {
  await check("(‹storage define› (‹entity list->tree› if-so) (‹keyword if› if-so (iffy) let))");
  await check("(‹storage let› ‹entity loop› ((x (‹storage λ› (a ‹keyword .› b) a))))");
  await check("(‹storage define-record-type› ‹entity point› (make-point x) point?)");
  await check("(‹storage define› total (defined? ‹other 'a-symbol› ‹language '()›))");
});

test("numbers are whole tokens", async () => {
  for (const number of ["1", "-2/3", ".5e-3", "#xFF", "#e1.5", "+inf.0", "1+2i", "+i"]) {
    await check(`(f ‹numeric ${number}›)`);
  }
  await check("(1+ x1 - + 1st a.5 inf.0)");
});

test("characters hide brackets, quotes and semicolons", async () => {
  await check('(f ‹character #\\(› ‹character #\\"› ‹character #\\;› ‹character #\\space›)');
});

test("strings", () => check('(f ‹string "a ; \\" b›\n‹string c"› ‹language #t›)'));

test("block comments nest", () => check("‹comment #| a #| b |# c |#› d ‹comment ; e›"));

test("a datum comment ends after one datum", async () => {
  await check('(f ‹comment #;(a ")" #\\) (b))› c ‹comment #; d› (e) ‹comment #;"g h"› i)');
  await check("‹comment #;›\n‹comment (a (b)›\n‹comment  c)› d");
  await check("‹comment #;›\n‹comment a› (b)");
});

test("Racket", async () => {
  await check("‹keyword #lang› ‹entity racket/base›", "racket");
  await check('(‹keyword for/list› ([x xs] ‹entity #:when› ‹string #rx"[(]"›) (format))', "racket");
  await check('‹string #<<END›\n‹string "(›\n‹string END›\nx', "racket");
});

test("a word is a whole identifier", () => {
  const word = new RegExp(readShipped("language-configuration.json").wordPattern, "g");
  assert.deepEqual("(set-car! `(,@a->b? λ) 'c@d)".match(word), ["set-car!", "a->b?", "λ", "c@d"]);
});

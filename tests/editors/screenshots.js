// Remakes the README's pictures from real VS Code: tests/editors/run.sh screenshots.js

import * as path from "node:path";
import { test } from "node:test";
import { Workbench } from "./workbench.js";

const PRICES = `(define (scale amount factor) (* amount factor))
(define (discount amount percent) (- amount (/ (* amount percent) 100)))

(define (prices)
  (list (adjust scale 40 2) (adjust discount 250 10)))

(define (adjust rule price by)
  (rule price by))`;

const TOTALS = `(define (totals xs)
  (if (null? xs)
      '()
      (let ((head (car xs)))
        (define (each g items)
          (if (null? items)
              '()
              (cons (g (car items)) (each g (cdr items)))))

        (cons
         head
         (each (lambda (n) (+ head n)) (totals (cdr xs)))))))

(display (totals '(1 2 3 4 5)))`;

const MARGIN = 10;

/** Saves the part of the window that holds a file's text and a widget over it. */
async function capture(code, file, widget, name) {
  const editor = await code.editor(file).boundingBox();
  const lines = await code.editor(file).locator(".view-line > span").all();
  const boxes = await Promise.all([widget, ...lines].map((each) => each.boundingBox()));
  const right = Math.max(...boxes.map((box) => box.x + box.width));
  const bottom = Math.max(...boxes.map((box) => box.y + box.height));
  const { x, y } = editor;
  await code.page.screenshot({
    path: path.join(import.meta.dirname, "../../docs/images", name),
    clip: { x, y, width: right - x + MARGIN, height: bottom - y + MARGIN },
    animations: "disabled",
  });
}

test("the pictures are made", async (t) => {
  const code = await Workbench.launch({
    files: { "prices.scm": PRICES, "totals.scm": TOTALS },
    settings: {
      "editor.fontFamily": "DejaVu Sans Mono",
      "editor.hover.above": false,
      "editor.padding.top": MARGIN,
    },
    scale: 1.5,
  });
  t.after(() => code.close());

  await code.analysed();
  await code.goTo("prices.scm", "rule price by))");
  await code.marked("borderBottomStyle", "solid");
  await capture(code, "prices.scm", await code.hover(), "hover.png");

  await code.open("totals.scm");
  await code.goTo("totals.scm", "g (car");
  await code.marked("content", '"ᵝ"', "::before");
  await code.codeActions();
  await capture(code, "totals.scm", code.page.locator(".action-widget").first(), "inline.png");
});

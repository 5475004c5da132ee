/** The model text: a plain text field over a coloured copy of itself, with line numbers and mistakes. */

import { button, byId, html, show } from "./dom.js";
import { change } from "./history.js";
import { selectedName } from "./selection.js";
import { state, watch } from "./state.js";

const WORDS =
  /(?<comment>(?<=^|\s)#.*)|(?<key>(?<=^\s*(?:- )?|[{,] *)[^\s:{}#()-][^:{}#()]*(?=:(?:\s|$)))|(?<wire>->|--)|(?<call>\w+(?=\())/g;

const field = /** @type {HTMLTextAreaElement} */ (byId("text"));
const lines = byId("lines");

/** Only the lines in sight are coloured, so that typing in a long model stays quick. */
function repaint() {
  const height = Number.parseFloat(getComputedStyle(field).lineHeight);
  const first = Math.floor(field.scrollTop / height);
  const rows = state.text.split("\n").slice(first, first + Math.ceil(field.clientHeight / height) + 1);
  const name = selectedName();
  const declared = state.contents.blocks.find((block) => block.name === name)?.line;
  const made = rows.map((row, place) => {
    const number = first + place + 1;
    const found = state.findings.filter((one) => one.line === number);
    const mark = found.some((one) => !one.warning) ? "error" : found.length ? "warning" : number === declared && "here";
    return html("div", { class: mark }, html("i", {}, String(number)), html("code", {}, ...coloured(row)));
  });
  show(lines, ...made);
  lines.style.top = `${first * height - field.scrollTop}px`;
  lines.style.setProperty("--scroll", `${-field.scrollLeft}px`);
}

/** @param {string} row */
function coloured(row) {
  /** @type {(string | HTMLElement)[]} */
  const pieces = [];
  let done = 0;
  for (const found of row.length < 2000 ? row.matchAll(WORDS) : []) {
    const kind = Object.keys(found.groups ?? {}).find((name) => found.groups?.[name]);
    pieces.push(row.slice(done, found.index), html("span", { class: kind }, found[0]));
    done = found.index + found[0].length;
  }
  return [...pieces, row.slice(done)];
}

function listFindings() {
  const items = state.findings.map(({ text, line, warning }) =>
    html(
      "li",
      { class: warning ? "warning" : "error" },
      line !== null && button(`line ${line}`, () => goTo(line)),
      text,
    ),
  );
  show(byId("findings"), ...items);
}

/** @param {number} line */
function goTo(line) {
  const start = state.text.split("\n", line - 1).reduce((length, row) => length + row.length + 1, 0);
  field.setSelectionRange(start, start);
  field.focus();
  field.scrollTop = (line - 3) * Number.parseFloat(getComputedStyle(field).lineHeight);
}

/** Only the stretch that differs is replaced, which keeps the caret and the scroll position. */
function follow() {
  const [old, text] = [field.value, state.text];
  if (old === text) return;
  let [head, tail] = [0, 0];
  while (head < old.length && old[head] === text[head]) head++;
  while (head + tail < Math.min(old.length, text.length) && old.at(-tail - 1) === text.at(-tail - 1)) tail++;
  field.setRangeText(text.slice(head, text.length - tail), head, old.length - tail, "end");
}

field.addEventListener("input", () => change(field.value, [], "typing"));
field.addEventListener("scroll", repaint);
field.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  const line = field.value.slice(0, field.selectionStart).split("\n").at(-1) ?? "";
  const indent = (/^ */.exec(line)?.[0] ?? "") + (/:( \|)?$/.test(line) ? "  " : "");
  event.preventDefault();
  field.setRangeText(`\n${indent}`, field.selectionStart, field.selectionEnd, "end");
  field.blur(); // focusing anew scrolls to the caret
  field.focus();
  change(field.value, [], "typing");
});
new ResizeObserver(repaint).observe(field);
watch(["text"], follow);
watch(["text", "findings", "selection", "contents"], repaint);
watch(["findings"], listFindings);

/** Every command of the page, once: its button, its key and what it does. */

import { magnify, shownName, toggleFailure } from "./diagram.js";
import { button, byId, choice, dialog, html, labelled, toast } from "./dom.js";
import { chooseAndOpen, exportAs, save, saveAs } from "./files.js";
import { canRedo, canUndo, redo, undo } from "./history.js";
import { apply, inTurn } from "./picture.js";
import { graphInView, narrow, selectBeside, selectedName, showGraph, subsystem, widen } from "./selection.js";
import { state, update, watch } from "./state.js";

/**
 * A command with a `bar` has a button there. `Ctrl` in a key also stands for the command key of a Mac.
 * @typedef {{label: string, key?: string, bar?: string, help?: string, run: () => unknown, enabled?: () => boolean,
 *   pressed?: () => boolean, apart?: boolean}} Command
 */

const drawn = () => state.drawing !== null;
const selects = () => state.selection.length > 0;
const named = () => selectedName() !== undefined;

/** @type {Command[]} */
const COMMANDS = [
  { bar: "file", label: "Undo", key: "Ctrl+Z", run: undo, enabled: canUndo },
  { bar: "file", label: "Redo", key: "Ctrl+Shift+Z", run: redo, enabled: canRedo },
  { label: "Redo", key: "Ctrl+Y", run: redo },
  { bar: "file", label: "Open", key: "Ctrl+O", run: chooseAndOpen, apart: true },
  { bar: "file", label: "Export", key: "Ctrl+E", run: exportAs, enabled: drawn },
  { bar: "file", label: "Save as", key: "Ctrl+Shift+S", run: saveAs },
  { bar: "file", label: "Save", key: "Ctrl+S", run: save },
  { bar: "file", label: "Keys", key: "?", run: listKeys, apart: true },
  { bar: "edit", label: "+ Series", key: "S", help: "Add a block in series", run: () => apply("series") },
  { bar: "edit", label: "+ Parallel", key: "P", help: "Add a block in parallel", run: () => apply("parallel") },
  { bar: "edit", label: "k of n", key: "K", help: "Make a k-of-n group", run: vote, enabled: drawn, apart: true },
  {
    bar: "edit",
    label: "Standby",
    key: "Y",
    help: "Make a standby group",
    run: () => group("standby"),
    enabled: drawn,
  },
  {
    bar: "edit",
    label: "Active",
    key: "A",
    help: "Make a parallel group",
    run: () => group("parallel"),
    enabled: drawn,
  },
  { bar: "edit", label: "Copies", key: "C", help: "Change the number of copies", run: copies, enabled: drawn },
  { bar: "edit", label: "Bridge", key: "B", help: "Make a bridge of it", run: () => apply("bridge"), apart: true },
  {
    bar: "edit",
    label: "Wire",
    key: "W",
    help: "Tie two selected blocks, or wire two nodes",
    run: wire,
    enabled: drawn,
  },
  { bar: "edit", label: "Fold", key: "G", help: "Fold into a subsystem", run: fold, enabled: drawn, apart: true },
  { bar: "edit", label: "Rename", key: "F2", run: rename, enabled: named },
  { bar: "edit", label: "Delete", key: "Delete", run: () => apply("delete"), enabled: selects },
  { label: "Delete", key: "Backspace", run: () => apply("delete"), enabled: selects },
  {
    bar: "view",
    label: "Fail blocks",
    key: "F",
    help: "Click blocks to fail them, and see whether the signal passes",
    run: () => update({ failed: state.failed ? null : [] }),
    pressed: () => state.failed !== null,
  },
  {
    bar: "view",
    label: "Colour",
    key: "I",
    help: "Colour by importance",
    run: () => update({ coloured: !state.coloured }),
    pressed: () => state.coloured,
  },
  {
    bar: "view",
    label: "Open subsystems",
    key: "O",
    run: () => update({ opened: !state.opened }),
    pressed: () => state.opened,
  },
  { bar: "view", label: "−", key: "-", help: "Zoom out", run: () => magnify(0.8), apart: true },
  { bar: "view", label: "Fit", key: "0", help: "Fit to the pane", run: () => magnify(0) },
  { bar: "view", label: "+", key: "+", help: "Zoom in", run: () => magnify(1.25) },
  {
    bar: "result",
    label: "Pin",
    key: "N",
    help: "Pin this design, and compare the next with it",
    run: () => update({ pinned: state.pinned === null ? state.text : null }),
    enabled: () => state.pinned !== null || (drawn() && !state.broken),
    pressed: () => state.pinned !== null,
  },
  { label: "Select the next block", key: "ArrowRight", run: () => selectBeside(1) },
  { label: "Select the previous block", key: "ArrowLeft", run: () => selectBeside(-1) },
  { label: "Select the next block too", key: "Shift+ArrowRight", run: () => selectBeside(1, true) },
  { label: "Select the previous block too", key: "Shift+ArrowLeft", run: () => selectBeside(-1, true) },
  { label: "Select the group around", key: "ArrowUp", run: widen },
  { label: "Select inside the group", key: "ArrowDown", run: narrow },
  { label: "Step into a subsystem, or to the form", key: "Enter", run: enter },
  { label: "Select nothing, or step out", key: "Escape", run: leave },
  { label: "Fail or mend the selected block", key: "X", run: failSelected, enabled: named },
];

/** @param {string} name @param {Record<string, string>} settings */
function group(name, settings = {}) {
  return apply("group", { name, settings });
}

/** One line of text from the user. @param {string} title @param {string} label @param {string} value */
async function prompted(title, label, value) {
  const field = labelled(label, html("input", { name: "value", value, required: true }));
  return (await dialog(title, [field], "OK"))?.value;
}

async function vote() {
  const need = await prompted("k of n", "How many must work", "2");
  if (need) await group("k_of_n", { need });
}

async function copies() {
  const value = await prompted("Copies", "How many", "2");
  if (value) await apply("copies", { value });
}

async function rename() {
  const name = selectedName() ?? "";
  const value = await prompted(`Rename ${name}`, "New name", name);
  if (value) await apply("rename", { name, value });
}

async function fold() {
  const name = await prompted("Fold into a subsystem", "Its name", "");
  if (!name) return;
  await apply("fold", { name });
  update({ opened: false });
}

async function wire() {
  const ties = state.selection.length === 2;
  /** @type {[string, string][]} */
  const nodes = [
    ...(graphInView()?.nodes ?? []).map((node) => /** @type {[string, string]} */ ([node, node])),
    ["", "a new junction"],
  ];
  const ends = [
    labelled("From", choice(nodes, selectedName() ?? "source", { name: "tail" })),
    labelled("To", choice(nodes, "sink", { name: "head" })),
  ];
  const check = (/** @type {string} */ name, /** @type {string} */ label, /** @type {boolean} */ checked) =>
    html("label", { class: "check" }, html("input", { type: "checkbox", name, checked }), label);
  const hint = ties
    ? "Join the outputs of the two selected items."
    : "To tie two blocks inside groups, select both first.";
  const options = [check("block", "Through a new block", true), check("both", "Both ways", ties)];
  const answer = await dialog("Wire", [html("p", {}, hint), ...(ties ? [] : ends), ...options], "Wire");
  if (!answer) return;
  const kind = { two_way: "both" in answer, through_block: "block" in answer };
  await (ties ? apply("tie", kind) : apply("wire", { ...kind, selection: [], ends: [answer.tail, answer.head] }));
}

function enter() {
  const inner = subsystem(selectedName());
  if (inner) showGraph(inner.id);
  else byId("inspector").querySelector("input")?.focus();
}

function leave() {
  if (state.failed) update({ failed: null });
  else if (selects()) update({ selection: [] });
  else showGraph(state.contents.graphs[0]?.id ?? "graph");
}

function failSelected() {
  const name = shownName(selectedName());
  if (name) toggleFailure(name);
}

function listKeys() {
  const rows = COMMANDS.map(({ key, help, label }) =>
    html("div", {}, html("kbd", {}, key?.replace("Arrow", "")), html("span", {}, help ?? label)),
  );
  return dialog("Keys", [html("div", { class: "keys scrolls" }, ...rows)]);
}

/** Commands that edit wait for those before them; saving must not wait for a slow picture. @param {Command} command */
function run(command) {
  const step = () => (command.enabled?.() ?? true) && command.run();
  if (command.bar === "file") Promise.resolve(step()).catch((error) => toast(error.message));
  else inTurn(step);
}

/** @param {KeyboardEvent} event */
function keyOf(event) {
  const control = event.ctrlKey || event.metaKey;
  const shift = event.shiftKey && (control || event.key.length > 1);
  return `${control ? "Ctrl+" : ""}${shift ? "Shift+" : ""}${event.key.length > 1 ? event.key : event.key.toUpperCase()}`;
}

addEventListener("keydown", (event) => {
  const target = /** @type {Element} */ (event.target);
  const key = keyOf(event);
  const command = COMMANDS.find((one) => one.key === key);
  const types = target.matches("input, textarea, select") && !key.startsWith("Ctrl");
  const undoesField = target.matches("input:not([type=range])") && /^Ctrl.*[ZY]$/.test(key);
  const clicks = target.matches("button") && key === "Enter";
  if (key === "Escape" && types && !target.closest("dialog")) byId("canvas").focus();
  if (!command || types || undoesField || clicks || event.altKey || document.querySelector("dialog")) return;
  event.preventDefault();
  run(command);
});

for (const command of COMMANDS.filter((one) => one.bar)) {
  const { bar, label, key, help, apart, enabled, pressed } = command;
  const looks = { title: `${help ?? label} (${key})`, class: label === "Save" ? "primary" : apart && "apart" };
  const element = button(label, () => run(command), looks);
  const refresh = () => {
    element.disabled = !(enabled?.() ?? true);
    if (pressed) element.setAttribute("aria-pressed", String(pressed()));
  };
  byId(`${bar}-commands`).append(element);
  watch(["revision", "drawn", "drawing", "selection", "failed", "coloured", "opened", "pinned"], refresh);
}

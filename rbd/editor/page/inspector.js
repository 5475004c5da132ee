/** The pane beside the text: the selection's form, the parameters, or the structure as a list. */

/** @import {Term} from "./types.js" */
import { blockForm } from "./block_form.js";
import { button, byId, html, labelled, show, typed } from "./dom.js";
import { parameterRows } from "./parameters.js";
import { edit } from "./picture.js";
import {
  ancestorsOf,
  childrenOf,
  graphInView,
  select,
  selectedName,
  selectedTerm,
  showGraph,
  subsystem,
  titleOf,
} from "./selection.js";
import { state, watch } from "./state.js";

const TABS = { Selection: selectionForm, Parameters: parameterRows, Structure: structure };
/** @type {Record<string, Record<string, string>>} */
const SETTINGS = {
  k_of_n: { need: "needed" },
  standby: { need: "at work", switch: "switch", failback: "fail-back" },
  sharing: { need: "needed", exponent: "exponent" },
};

const pane = byId("inspector");
/** @type {keyof typeof TABS} */
let tab = "Selection";

/** The field that has the focus keeps it, with what is being typed; a slider that is being moved is left alone. */
function redraw() {
  const focused = pane.contains(document.activeElement) ? document.activeElement : null;
  const input = focused instanceof HTMLInputElement ? focused : null;
  if (input?.type === "range") return;
  const unsent = input && input.value !== input.defaultValue && !sent.has(input) ? input.value : null;
  const tabs = /** @type {(keyof typeof TABS)[]} */ (Object.keys(TABS)).map((name) =>
    button(name, () => showTab(name), { role: "tab", "aria-selected": String(name === tab) }),
  );
  show(byId("tabs"), ...tabs);
  redrawing = true;
  show(pane, ...TABS[tab]());
  redrawing = false;
  const again = [...pane.querySelectorAll("input")].find((one) => one.name === input?.name);
  again?.focus();
  if (again && unsent !== null) again.value = unsent;
}

/** @param {keyof typeof TABS} name */
function showTab(name) {
  tab = name;
  /** @type {?HTMLElement} */ (document.activeElement)?.blur();
  redraw();
  /** @type {?HTMLElement} */ (byId("tabs").querySelector("[aria-selected=true]"))?.focus();
}

function selectionForm() {
  const term = selectedTerm();
  if (!term) {
    const many = `${state.selection.length} selected. The buttons above the diagram act on them together.`;
    const none =
      "Click a block to edit it, and Shift-click to add to the selection. With nothing selected, the buttons act on the whole diagram.";
    return [html("p", { class: "note" }, state.selection.length ? many : none)];
  }
  const name = selectedName();
  const block = state.contents.blocks.find((one) => one.name === name);
  const inner = subsystem(name);
  const around = ancestorsOf(term).filter((one) => one.kind !== "chain" || childrenOf(one).length > 1);
  const steps = [...around, term].map((one) =>
    button(titleOf(one), () => select(one.id), { "aria-current": one === term && "true" }),
  );
  const counted = [term, around.at(-1)].find((one) => one?.kind === "copies");
  const field = (
    /** @type {string} */ label,
    /** @type {string} */ value,
    /** @type {(value: string) => unknown} */ commit,
  ) => labelled(label, html("input", { name: label, value, change: (event) => commit(typed(event)) }));
  const settings = Object.entries((term.kind === "function" && SETTINGS[term.word]) || {}).map(([key, label]) =>
    field(label, term.settings[key] ?? "", (value) => edit("group", { name: term.word, settings: { [key]: value } })),
  );
  const head = html(
    "div",
    { class: "form" },
    name !== undefined && field("name", name, (value) => edit("rename", { name, value })),
    (block || inner || counted) && field("copies", counted?.word ?? "1", (value) => edit("copies", { value })),
    ...settings,
  );
  const path = html("nav", { class: "path", "aria-label": "Groups around the selection" }, ...steps);
  return [path, head, block && blockForm(block, redraw), inner && button("Step into", () => showGraph(inner.id))];
}

/** All terms of the graph, also those that the diagram leaves out because they cannot matter. */
function structure() {
  const depths = new Map();
  const rows = (graphInView()?.terms ?? []).map((/** @type {Term} */ term) => {
    depths.set(term.id, (depths.get(term.parent) ?? -1) + 1);
    const click = (/** @type {Event} */ event) => select(term.id, /** @type {MouseEvent} */ (event).shiftKey);
    const pressed = String(state.selection.includes(term.id));
    const row = html(
      "button",
      { type: "button", class: `row ${term.kind}`, "aria-pressed": pressed, click },
      titleOf(term),
    );
    row.style.paddingLeft = `${8 + 16 * depths.get(term.id)}px`;
    return row;
  });
  return rows;
}

/** Fields whose value has gone to the server. */
const sent = new WeakSet();
let redrawing = false;
// Taking a half-typed field off the page makes the browser announce a change, which is no edit.
pane.addEventListener(
  "change",
  (event) => (redrawing ? event.stopPropagation() : sent.add(event.target ?? pane)),
  true,
);
pane.addEventListener("input", (event) => sent.delete(event.target ?? pane));
watch(["selection"], () => {
  if (state.selection.length && tab === "Parameters") tab = "Selection";
});
watch(["contents", "fields"], redraw);
watch(["selection"], () => state.drawn === state.revision && redraw());

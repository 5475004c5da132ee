/** A slider and a field for each parameter. */

/** @import {Slider} from "./types.js" */
import { button, dialog, html, labelled, typed } from "./dom.js";
import { apply, edit, inTurn } from "./picture.js";
import { state } from "./state.js";

/** The stops stay as they are while a slider moves over them. @type {Map<string, string[]>} */
const ranges = new Map();
/** @type {?{name: string, value: string}} */
let waiting = null;

export function parameterRows() {
  const rows = state.contents.parameters.map(row);
  const hint = html("p", { class: "note" }, "Any key of a block can name a parameter in place of a number.");
  return [...rows, rows.length === 0 && hint, button("Add a parameter", addParameter)];
}

/** @param {Slider} slider */
function row({ name, typed: value, stops: offered }) {
  const stops = ranges.get(name)?.includes(value) ? (ranges.get(name) ?? []) : offered;
  ranges.set(name, stops);
  const field = html("input", {
    name,
    value,
    "aria-label": name,
    change: (event) => edit("parameter", { name, value: typed(event) }),
  });
  const slide = (/** @type {Event} */ event) => {
    field.value = stops[Number(typed(event))] ?? value;
    follow(name, field.value);
  };
  const range = { type: "range", max: stops.length - 1, value: stops.indexOf(value), "aria-label": `${name} slider` };
  const slider = stops.length > 0 ? html("input", { ...range, name: `${name} slider`, input: slide }) : html("span");
  return html("div", { class: "parameter" }, html("span", {}, name), slider, field);
}

/** Of the values passed while an edit is under way, only the last is written. @param {string} name @param {string} value */
function follow(name, value) {
  const queued = waiting !== null;
  waiting = { name, value };
  if (queued) return;
  inTurn(() => {
    const latest = waiting;
    waiting = null;
    return latest && apply("parameter", latest, `slider ${latest.name}`);
  });
}

async function addParameter() {
  const fields = ["name", "value"].map((name) => labelled(name, html("input", { name, required: true })));
  const answer = await dialog("Add a parameter", fields, "Add");
  if (answer) edit("parameter", { name: answer.name, value: answer.value });
}

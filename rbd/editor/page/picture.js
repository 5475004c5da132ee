/** Keeps the diagram in step with the text, and carries out edits one after another. */

/** @import {Picture} from "./types.js" */
import { ask, isRefusal, work } from "./api.js";
import { toast } from "./dom.js";
import { change } from "./history.js";
import { state, update, watch } from "./state.js";

/** @type {Promise<unknown>} */
let drawing = Promise.resolve();
/** @type {Promise<unknown>} */
let editing = Promise.resolve();
let asked = 0;

/** What names the text and the graph in view to a worker. */
export function inView() {
  return { text: state.text, revision: state.revision, view: state.view };
}

async function redraw() {
  const ticket = ++asked;
  const { revision } = state;
  try {
    /** @type {Picture} */
    const { contents, drawing, findings, empty } = await work("picture", { ...inView(), opened: state.opened });
    if (ticket !== asked) return;
    const graphs = (contents ?? state.contents).graphs;
    const terms = new Set(graphs.flatMap((graph) => graph.terms.map((term) => term.id)));
    update({
      drawn: revision,
      findings,
      broken: !drawing && !empty,
      contents: contents ?? state.contents,
      drawing: empty ? null : (drawing ?? state.drawing),
      selection: state.selection.filter((id) => terms.has(id)),
      view: graphs.some((graph) => graph.id === state.view) ? state.view : (graphs[0]?.id ?? "graph"),
    });
  } catch (error) {
    if (ticket !== asked || isRefusal(error, "cancelled")) return;
    const findings = [{ text: /** @type {Error} */ (error).message, line: null, names: [], warning: false }];
    update({ drawn: revision, broken: true, findings });
  }
}

/**
 * Run something once all edits so far have been made and drawn, so that it sees the selection that they leave.
 * @param {() => unknown} step
 */
export function inTurn(step) {
  editing = editing.then(() => drawing).then(step);
  editing = editing.catch((error) => toast(error.message));
  return editing;
}

/**
 * Have the server change the text, by an action on the selection. Call it in turn.
 * @param {string} action @param {object} details
 */
export async function apply(action, details = {}, gesture = "") {
  const { text, view, selection } = state;
  /** @type {{text: string, selection: string[]}} */
  const edited = await ask("edit", { text, view, selection, action, ...details });
  if (text !== state.text) throw new Error("The text changed meanwhile, so the edit was not made.");
  change(edited.text, edited.selection, gesture);
}

/** @param {string} action @param {object} details */
export function edit(action, details = {}) {
  return inTurn(() => apply(action, details));
}

watch(["revision", "view", "opened"], () => (drawing = redraw()));

/** Every change of the model text goes through here, so that each can be undone. */

import { state, update } from "./state.js";

const MOST_STEPS = 500;
const PAUSE = 800;

/** @typedef {{text: string, selection: string[]}} Step */
/** @type {Step[]} */
let past = [];
/** @type {Step[]} */
let future = [];
let last = { gesture: "", at: 0 };

/**
 * Changes by one `gesture`, such as typing or the drag of a slider, are undone together unless it pauses.
 * @param {string} text @param {string[]} selection
 */
export function change(text, selection = state.selection, gesture = "") {
  if (text === state.text) return update({ selection });
  if (!gesture || gesture !== last.gesture || performance.now() - last.at > PAUSE) {
    past = [...past.slice(-MOST_STEPS), present()];
  }
  future = [];
  go({ text, selection });
  last = { gesture, at: performance.now() };
}

/** A document's first text. Undo leads back from unsaved work to what is on disk. @param {string[]} texts */
export function begin(...texts) {
  past = texts.map((text) => ({ text, selection: [] }));
  future = [];
  go(/** @type {Step} */ (past.pop()));
}

export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const undo = () => move(past, future);
export const redo = () => move(future, past);

/** @param {Step[]} from @param {Step[]} to */
function move(from, to) {
  const step = from.pop();
  if (!step) return;
  to.push(present());
  go(step);
}

function present() {
  return { text: state.text, selection: state.selection };
}

/** @param {Step} step */
function go(step) {
  last = { gesture: "", at: 0 };
  update({ ...step, revision: state.revision + 1 });
}

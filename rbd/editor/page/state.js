/** All that the page knows. Each part of the page watches the fields that it shows. */

/** @import {Colouring, Contents, Cut, Document, Drawing, Field, Finding} from "./types.js" */

export const state = {
  document: /** @type {Document} */ ({ key: "", file: "", text: "", version: null, draft: null, notes: [] }),
  text: "",
  /** Counts the changes of the text. `drawn` is the revision that `contents` describes. */
  revision: 0,
  drawn: -1,
  view: "graph",
  opened: true,
  contents: /** @type {Contents} */ ({ graphs: [], blocks: [], parameters: [] }),
  drawing: /** @type {?Drawing} */ (null),
  broken: false,
  findings: /** @type {Finding[]} */ ([]),
  selection: /** @type {string[]} */ ([]),
  /** While it is not null, a click fails a block instead of selecting it. */
  failed: /** @type {?string[]} */ (null),
  lit: /** @type {?Cut} */ (null),
  colouring: /** @type {?Colouring} */ (null),
  coloured: true,
  pinned: /** @type {?string} */ (null),
  time: "",
  fields: /** @type {Field[]} */ ([]),
};

/** @typedef {keyof typeof state} Key */

/** @type {[Key[], () => unknown][]} */
const watchers = [];

/** @param {Key[]} keys @param {() => unknown} watcher */
export function watch(keys, watcher) {
  watchers.push([keys, watcher]);
}

/** @param {Partial<typeof state>} changes */
export function update(changes) {
  const changed = /** @type {Key[]} */ (Object.keys(changes)).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const [keys, watcher] of watchers) if (keys.some((key) => changed.includes(key))) watcher();
}

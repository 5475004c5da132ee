/** The bar that shows long work, with a button to stop it. */

import { ask } from "./api.js";
import { button, byId } from "./dom.js";

const PATIENCE = 400;

const box = byId("progress");
let running = 0;

/** Show the bar while this is awaited, if it takes long. @template T @param {Promise<T>} work */
export async function whileWorking(work) {
  const timer = setInterval(refresh, PATIENCE);
  running++;
  try {
    return await work;
  } finally {
    clearInterval(timer);
    if (--running === 0) box.hidden = true;
  }
}

async function refresh() {
  /** @type {?{description: string, share: ?number}} */
  const progress = await ask("progress").catch(() => null);
  const [bar, words] = box.children;
  box.hidden = running === 0;
  if (typeof progress?.share === "number") bar?.setAttribute("value", String(progress.share));
  else bar?.removeAttribute("value");
  words?.replaceChildren(progress?.description ?? "Working");
}

box.append(button("Stop", () => ask("cancel")));

/** The page's start: each part puts itself in place as it is imported, and then the document is opened. */

import "./commands.js";
import "./inspector.js";
import "./results.js";
import "./text.js";
import { ask } from "./api.js";
import { toast } from "./dom.js";
import { open } from "./files.js";
import { update } from "./state.js";

try {
  update({ fields: await ask("fields") });
  await open(decodeURIComponent(location.hash.slice(1)) || null);
} catch (error) {
  toast(/** @type {Error} */ (error).message);
  await open("new:");
}

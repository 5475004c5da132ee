/** Opening, saving and exporting; keeping unsaved work; noticing a change on disk. */

/** @import {Document} from "./types.js" */
import { ask, isRefusal, work } from "./api.js";
import { button, byId, choice, dialog, html, labelled, show, toast } from "./dom.js";
import { begin, change } from "./history.js";
import { whileWorking } from "./progress.js";
import { state, update, watch } from "./state.js";

const DISK_CHECK = 1500;
const NETWORK_OPTIONS = { source: "a node", sink: "a node", links: "p=0.99", nodes: "rate=1e-5" };

/** @type {Promise<unknown>} */
let writing = Promise.resolve();
let kept = "";
/** @type {?string | undefined} */
let toldVersion;

const isFile = () => state.document.key.startsWith("file:");
const isChanged = () => state.text !== state.document.text;
const nameIn = (/** @type {string} */ key) => key.slice(key.indexOf(":") + 1) || "new model";

/** Requests that write go one at a time, in order. @template T @param {() => Promise<T>} request */
function inOrder(request) {
  const done = writing.then(request);
  writing = done.catch(() => null);
  return done;
}

/** @param {?string} key @param {Record<string, string>} options */
export async function open(key, options = {}) {
  /** @type {Document} */
  const document = await whileWorking(inOrder(() => ask("open", { key, options })));
  const rescued = sessionStorage.getItem(document.key);
  const text = rescued ?? document.draft ?? document.text;
  Object.assign(state, { document, text, view: "graph" });
  kept = document.draft ?? document.text;
  update({ drawing: null, colouring: null, failed: null, lit: null, time: "", text: "" });
  begin(...new Set([document.text, text]));
  history.replaceState(null, "", `#${encodeURIComponent(document.key)}`);
  banner();
  if (text !== document.text) toast("Unsaved work was brought back. Undo leads to the saved text.");
  else if (document.notes.length) toast(document.notes.join(" "));
}

export async function chooseAndOpen() {
  /** @type {{unsaved: string[], files: string[], examples: Record<string, string>}} */
  const { unsaved, files, examples } = await ask("choices");
  const list = (/** @type {string} */ title, /** @type {string[]} */ keys) => {
    const entry = (/** @type {string} */ value) =>
      html("button", { value }, html("b", {}, nameIn(value)), html("span", {}, examples[value]));
    return keys.length > 0 && html("div", { class: "choices" }, html("h3", {}, title), ...keys.map(entry));
  };
  const lists = [list("Unsaved work", unsaved), list("In this folder", files), list("Examples", Object.keys(examples))];
  const answer = await dialog("Open", [html("div", { class: "scrolls" }, ...lists)], "Empty model");
  if (answer) await openAsking(answer.chosen === "Empty model" ? "new:" : (answer.chosen ?? ""));
}

/** A network may need its ends and its laws to be named. @param {string} key @param {Record<string, string>} options */
async function openAsking(key, options = {}) {
  try {
    await open(key, options);
  } catch (error) {
    if (!key.startsWith("converted:") || !isRefusal(error, "refused")) throw error;
    const fields = Object.entries(NETWORK_OPTIONS).map(([name, placeholder]) =>
      labelled(name, html("input", { name, placeholder, value: options[name] })),
    );
    const answer = await dialog(
      `Open ${nameIn(key)}`,
      [html("p", {}, /** @type {Error} */ (error).message), ...fields],
      "Open",
    );
    const given = Object.entries(answer ?? {}).filter(([name, value]) => name in NETWORK_OPTIONS && value);
    if (answer) await openAsking(key, Object.fromEntries(given));
  }
}

export async function save() {
  await (isFile() ? write(state.document.file, state.document.version) : saveAs());
}

export async function saveAs() {
  const name = labelled("File name", html("input", { name: "file", value: state.document.file, required: true }));
  const file = (await dialog("Save in the model's folder", [name], "Save"))?.file;
  if (!file) return;
  const whole = file.includes(".") ? file : `${file}.yaml`;
  await write(whole, isFile() && whole === state.document.file ? state.document.version : null);
}

/** @param {string} file @param {?string} version */
async function write(file, version) {
  try {
    await inOrder(async () => {
      const { key } = state.document;
      /** @type {Document} */
      const document = await ask("save", { key, file, text: state.text, version });
      sessionStorage.removeItem(key);
      kept = document.text;
      history.replaceState(null, "", `#${encodeURIComponent(document.key)}`);
      update({ document });
    });
    banner();
  } catch (error) {
    if (!isRefusal(error, "conflict")) throw error;
    /** @type {?{version: ?string}} */
    const disk = await ask("disk", { file });
    const warning = html("p", {}, `${/** @type {Error} */ (error).message}. Overwriting it loses what it holds now.`);
    const answer = await dialog("Overwrite?", [warning], "Save under another name", "Overwrite");
    if (answer) await (answer.chosen === "Overwrite" ? write(file, disk?.version ?? null) : saveAs());
  }
}

export async function exportAs() {
  /** @type {[string, string][]} */
  const kinds = [
    ["html", "Report (HTML)"],
    ["svg", "Figure (SVG)"],
    ["png", "Figure (PNG)"],
    ["pdf", "Figure (PDF)"],
  ];
  const format = (await dialog("Export", [labelled("What", choice(kinds, "html", { name: "format" }))], "Export"))
    ?.format;
  if (!format) return;
  const { text, revision, time, opened } = state;
  /** @type {string} */
  const encoded = await whileWorking(work("export", { text, revision, time, opened, format }));
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0))]));
  html("a", { href, download: state.document.file.replace(/\.\w+$/, `.${format}`) }).click();
}

/** The browser holds the text until the server has it on disk. */
function keep() {
  const { key } = state.document;
  try {
    if (state.text !== kept) sessionStorage.setItem(key, state.text);
  } catch {
    // The storage is full; the server's copy remains.
  }
  return inOrder(async () => {
    const { text, document } = state;
    if (document.key !== key) return;
    if (text !== kept) await ask("keep", { key, text: isChanged() ? text : null, version: document.version });
    kept = text;
    if (text === state.text) sessionStorage.removeItem(key);
  }).catch(trouble);
}

async function checkDisk() {
  const { document } = state;
  if (!isFile()) return ask("progress");
  /** @type {?{text: string, version: ?string}} */
  const disk = await inOrder(() => ask("disk", { file: document.file, known: document.version }));
  if (!disk || document !== state.document || disk.version === toldVersion) return;
  toldVersion = disk.version;
  if (disk.version === null) return update({ document: { ...document, ...disk } });
  const take = () => {
    Object.assign(state, { document: { ...document, ...disk } });
    change(disk.text, []);
    showName();
    keep();
    banner();
  };
  if ((!isChanged() && document.draft === null) || disk.text === state.text) return take();
  const message = `${document.file} has changed on disk, and you have unsaved changes.`;
  banner(
    message,
    button("Load it (undo brings mine back)", take),
    button("Keep mine", () => banner()),
  );
}

/** @param {unknown} error */
function trouble(error) {
  const stopped = "The server has stopped. Run rbd edit again: it brings back all that was typed before this message.";
  banner(
    isRefusal(error, "offline") ? stopped : `Unsaved work is not kept on disk: ${/** @type {Error} */ (error).message}`,
  );
}

/** @param {(string | HTMLElement)[]} content */
function banner(...content) {
  show(byId("banner"), ...content);
  byId("banner").hidden = content.length === 0;
}

function showName() {
  const saved = isFile() && state.document.version !== null && !isChanged();
  byId("file").textContent = state.document.file;
  byId("saved").textContent = saved ? "saved" : isChanged() || isFile() ? "unsaved changes" : "not saved yet";
  byId("saved").className = saved ? "" : "unsaved";
  document.title = `${isChanged() ? "• " : ""}${state.document.file} – rbd`;
}

async function watchDisk() {
  await checkDisk().catch((error) => isRefusal(error, "offline") && trouble(error));
  setTimeout(watchDisk, DISK_CHECK);
}

setTimeout(watchDisk, DISK_CHECK);
addEventListener("beforeunload", (event) => state.text !== kept && event.preventDefault());
watch(["revision", "document"], showName);
watch(["revision", "document"], keep);

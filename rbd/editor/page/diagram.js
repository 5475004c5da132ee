/** The diagram pane: what is selected, failed, lit, coloured or at fault, and the clicks on it. */

/** @import {Mark} from "./types.js" */
import { work } from "./api.js";
import { button, byId, html, show } from "./dom.js";
import { paint } from "./painting.js";
import { edit, inTurn, inView } from "./picture.js";
import { namesUnder, selectedNames, selectName, showGraph, subsystem } from "./selection.js";
import { state, update, watch } from "./state.js";

const LARGEST_FIT = 1.9;
const SMALLEST_FIT = 0.75;
const MARGIN = { across: 40, down: 96 };

const canvas = byId("canvas");
/** @type {Map<SVGElement, Mark>} */
let named = new Map();
let zoom = 1;

/** @param {number} factor Zero fits the picture to the pane again. */
export function magnify(factor) {
  zoom = factor ? Math.min(Math.max(zoom * factor, 0.1), 10) : 1;
  resize();
}

function resize() {
  const picture = canvas.querySelector("svg");
  if (!picture || !state.drawing) return;
  const { width, height } = state.drawing;
  const fit = Math.min((canvas.offsetWidth - MARGIN.across) / width, (canvas.offsetHeight - MARGIN.down) / height);
  const scale = zoom * Math.min(Math.max(fit, SMALLEST_FIT), LARGEST_FIT);
  picture.setAttribute("width", String(width * scale));
  picture.setAttribute("height", String(height * scale));
}

function repaint() {
  const painted = state.drawing && paint(state.drawing);
  const { scrollLeft, scrollTop } = canvas;
  named = painted?.named ?? new Map();
  show(canvas, painted ? painted.picture : !state.broken && welcome());
  resize();
  canvas.scrollTo(scrollLeft, scrollTop);
}

function welcome() {
  const first = button("Add a first block", () => edit("series"), { class: "primary" });
  const hint = "Or open an example, or type a model below.";
  return html(
    "div",
    { class: "welcome" },
    html("h3", {}, "A system is blocks between a source and a sink."),
    first,
    hint,
  );
}

function decorate() {
  const selected = selectedNames();
  const faulty = new Set(state.findings.filter((one) => !one.warning).flatMap((one) => one.names));
  const fills = new Map(Object.entries((state.coloured && !state.failed && state.colouring?.fills) || {}));
  for (const [element, { kind, key, name, declared }] of named) {
    const closed = kind === "subsystem" && declared ? [...namesUnder(declared)] : [];
    const fill = kind === "frame" ? undefined : fills.get(key ?? "");
    const lit = state.lit?.names.some((one) => one === name || (one === key && name !== null && !key?.includes("[")));
    element.classList.toggle("selected", !state.failed && selected.has(declared));
    element.classList.toggle(
      "faulty",
      [declared ?? "", ...closed].some((one) => faulty.has(one)),
    );
    element.classList.toggle("failed", Boolean(state.failed?.includes(name ?? "")));
    element.classList.toggle("lit", Boolean(lit || state.lit?.declared.some((one) => closed.includes(one))));
    element.classList.toggle("coloured", Boolean(fill));
    element.style.setProperty("--fill", fill ?? null);
  }
  canvas.classList.toggle("stale", state.broken);
  canvas.classList.toggle("failing", Boolean(state.failed));
  canvas.classList.toggle("lighting", Boolean(state.lit));
  showLegend(fills.size > 0 && Boolean(state.drawing));
}

/** @param {boolean} wanted */
function showLegend(wanted) {
  byId("legend").hidden = !wanted;
  if (!state.colouring) return;
  const { title, ramp, ticks } = state.colouring;
  const bar = html("i");
  bar.style.background = `linear-gradient(to right, ${ramp.join(", ")})`;
  show(
    byId("legend"),
    html("span", {}, title),
    html("small", {}, ticks[0]?.[1]),
    bar,
    html("small", {}, ticks.at(-1)?.[1]),
  );
}

function showTrail() {
  const graphs = state.contents.graphs;
  const shown = graphs.filter((graph) => !graph.id.startsWith("subsystems/") || graph.id === state.view);
  const steps = shown.map(({ id, title }) =>
    button(title, () => showGraph(id), { "aria-current": id === state.view && "page" }),
  );
  show(byId("trail"), ...(shown.length > 1 ? steps : []));
}

async function showSignal() {
  const box = byId("signal");
  const failed = state.failed;
  box.hidden = !failed || !state.drawing;
  if (!failed || !state.drawing || state.broken) return;
  const passes = await work("signal", { ...inView(), failed }).catch((error) => error);
  if (failed !== state.failed || passes.kind === "cancelled") return;
  box.className = passes === true ? "passes" : "blocked";
  const verdict = passes instanceof Error ? passes.message : passes ? "The signal passes" : "The signal is cut";
  show(box, html("b", {}, verdict), failed.length ? `${failed.length} failed` : "click a block to fail it");
}

/** Fail a block, or mend it. @param {string} name */
export function toggleFailure(name) {
  const failed = state.failed ?? [];
  update({ failed: failed.includes(name) ? failed.filter((one) => one !== name) : [...failed, name] });
}

/** The first copy shown of a declared block. @param {string | undefined} declared */
export function shownName(declared) {
  return [...named.values()].find((mark) => mark.declared === declared && mark.kind !== "frame")?.name;
}

/** @param {Event} event */
function markAt(event) {
  const group = /** @type {Element} */ (event.target).closest("g");
  return group ? named.get(group) : undefined;
}

canvas.tabIndex = 0;
canvas.addEventListener("click", (event) => {
  const mark = markAt(event);
  if (event.target instanceof HTMLButtonElement) return;
  if (!state.failed)
    inTurn(() => (mark?.declared ? selectName(mark.declared, event.shiftKey) : update({ selection: [] })));
  else if (mark?.name && mark.kind !== "frame") toggleFailure(mark.name);
});
canvas.addEventListener("dblclick", (event) => {
  const graph = subsystem(markAt(event)?.declared);
  if (graph) inTurn(() => showGraph(graph.id));
});
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  magnify(event.deltaY < 0 ? 1.1 : 1 / 1.1);
});
new ResizeObserver(resize).observe(canvas);
watch(["drawing", "broken", "drawn"], repaint);
watch(["drawing", "drawn", "broken", "selection", "failed", "lit", "colouring", "coloured", "findings"], decorate);
watch(["contents", "view"], showTrail);
watch(["failed", "drawing"], showSignal);

/** The results pane. Its sections are asked for in turn, the headline first; the next edit abandons the rest. */

/** @import {Colouring, Cuts, Figure, Figures, MathNode, Plot} from "./types.js" */
import { ask, isRefusal, work } from "./api.js";
import { byId, filled, html, show, typed } from "./dom.js";
import { plotted } from "./plot.js";
import { whileWorking } from "./progress.js";
import { selectName } from "./selection.js";
import { state, update, watch } from "./state.js";

const SECTIONS = { curves: showCurves, importance: showImportance, cuts: showCuts, formula: showFormula };
const TITLES = { curves: "Curves", importance: "Importance", cuts: "Minimal cut sets", formula: "Formula" };

let round = 0;

async function refresh() {
  const mine = ++round;
  for (const section of byId("results").children) section.classList.add("waiting");
  if (state.broken || !state.drawing) {
    if (!state.broken) for (const section of byId("results").children) show(section);
    markStale(state.broken);
    return ask("cancel").catch(() => null);
  }
  const { text, revision, time, pinned } = state;
  const keys = [...new Set(state.drawing.marks.flatMap((mark) => mark.key ?? []))];
  const question = { text, revision, time, pinned };
  /** @type {Figures | Error} */
  const figures = await whileWorking(work("figures", question)).catch((error) => error);
  if (mine !== round) return;
  const findings = figures instanceof Error ? [] : figures.findings;
  markStale(figures instanceof Error || findings.length > 0);
  if (figures instanceof Error) return isRefusal(figures, "refused") && report(figures.message);
  if (findings.length) return update({ findings: [...findings, ...state.findings.filter((one) => one.warning)] });
  update({ findings: state.findings.filter((one) => one.warning) });
  showFigures(figures);
  for (const name of /** @type {(keyof typeof SECTIONS)[]} */ (Object.keys(SECTIONS))) {
    const asked = name === "importance" ? { ...question, keys } : question;
    const answer = await whileWorking(work(name, asked)).catch((error) => error);
    if (mine !== round || isRefusal(answer, "cancelled", "offline")) return;
    if (answer instanceof Error) {
      if (name === "importance") update({ colouring: null });
      show(byId(name), html("h3", {}, TITLES[name]), note(answer.message));
    } else SECTIONS[name](answer);
    byId(name).classList.remove("waiting");
  }
}

/** @param {string} text */
function report(text) {
  update({ findings: [{ text, line: null, names: [], warning: false }] });
}

/** @param {boolean} stale */
function markStale(stale) {
  byId("stale").hidden = !stale || !byId("figures").hasChildNodes();
  byId("results").classList.toggle("stale", stale);
}

/** @param {string} text */
function note(text) {
  return html("p", { class: "note" }, text);
}

/** @param {Figures} answer */
function showFigures({ figures, time, notes }) {
  show(byId("figures"), html("dl", {}, ...figures.map(tile)), ...notes.map(note));
  byId("figures").classList.remove("waiting");
  byId("mission").hidden = time === null;
  byId("time").setAttribute("placeholder", time ?? "");
}

/** @param {Figure} figure */
function tile({ title, shown, pinned, change, better }) {
  const verdict = html("b", { class: better > 0 ? "better" : better < 0 && "worse" }, change);
  const before = pinned !== null && html("dd", { class: "pinned" }, `pinned ${pinned} `, verdict);
  return html("div", {}, html("dt", {}, title), html("dd", {}, shown), before);
}

/** @param {Plot[]} plots */
function showCurves(plots) {
  show(byId("curves"), ...plots.map(plotted));
}

/** @param {Colouring} colouring */
function showImportance(colouring) {
  const rows = colouring.ranks.map(({ name, declared, shown, share, fill }) => {
    const bar = html("i");
    Object.assign(bar.style, { width: `${100 * share}%`, background: fill });
    const cells = [html("span", {}, name), html("span", { class: "track" }, bar), html("small", {}, shown)];
    return html("button", { type: "button", class: "row rank", click: () => selectName(declared) }, ...cells);
  });
  show(byId("importance"), html("h3", {}, colouring.title), ...rows);
  update({ colouring });
}

/** @param {Cuts} answer */
function showCuts({ title, cuts }) {
  const dark = () => update({ lit: null });
  const rows = cuts.map((cut) => {
    const light = () => update({ lit: cut });
    const names = html("span", {}, ...cut.names.map((name) => html("em", {}, name)));
    const events = { mouseenter: light, focus: light, click: light, mouseleave: dark, blur: dark };
    return html("button", { type: "button", class: "row cut", ...events }, names, html("small", {}, cut.shown));
  });
  dark();
  show(byId("cuts"), html("h3", {}, title), ...rows);
}

/** @param {{title: string, equations: MathNode[][]}} answer */
function showFormula({ title, equations }) {
  const lines = equations.map((pieces) => html("div", { class: "equation" }, ...pieces.map(mathematics)));
  show(byId("formula"), html("h3", {}, title), ...lines);
}

/** @param {MathNode} node @returns {Element | string} */
function mathematics(node) {
  if (typeof node === "string") return node;
  const [tag, attributes, ...children] = node;
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  return filled(element, attributes, /** @type {MathNode[]} */ (children).map(mathematics));
}

byId("time").addEventListener("change", (event) => update({ time: typed(event) }));
watch(["time"], () => Object.assign(byId("time"), { value: state.time }));
watch(["drawn", "drawing", "time", "pinned"], refresh);

/** The terms of the graphs, and moving the selection among them. */

/** @import {Term} from "./types.js" */
import { state, update } from "./state.js";

const SUBSYSTEM = "subsystems/";

function allTerms() {
  return state.contents.graphs.flatMap((graph) => graph.terms);
}

/** @param {?string} id */
export function termOf(id) {
  return allTerms().find((term) => term.id === id);
}

export function graphInView() {
  return state.contents.graphs.find((graph) => graph.id === state.view);
}

/** The graph of a subsystem. @param {?string | undefined} name */
export function subsystem(name) {
  return state.contents.graphs.find((graph) => graph.id === SUBSYSTEM + name);
}

/** The term, if just one is selected. */
export function selectedTerm() {
  return state.selection.length === 1 ? termOf(state.selection[0] ?? null) : undefined;
}

/** The name of the block, subsystem or junction that is selected, alone or with its count. */
export function selectedName() {
  const term = selectedTerm();
  const named = term?.kind === "copies" ? childrenOf(term)[0] : term;
  return named?.kind === "name" && !["source", "sink"].includes(named.word) ? named.word : undefined;
}

/** @param {Term} term */
export function childrenOf(term) {
  return allTerms().filter((one) => one.parent === term.id);
}

/** From the outermost inwards. @param {Term} term @returns {Term[]} */
export function ancestorsOf(term) {
  const parent = termOf(term.parent);
  return parent ? [...ancestorsOf(parent), parent] : [];
}

/** The names in the selected terms. Terms are listed after their parents. */
export function selectedNames() {
  const inside = new Set(state.selection);
  const names = new Set();
  for (const term of allTerms()) {
    if (inside.has(term.parent ?? "")) inside.add(term.id);
    if (inside.has(term.id) && term.kind === "name") names.add(term.word);
  }
  return names;
}

/** A name, and all that it holds if it is a subsystem. @param {string} name */
export function namesUnder(name) {
  const names = new Set([name]);
  for (const one of names) {
    for (const term of subsystem(one)?.terms ?? []) if (term.kind === "name") names.add(term.word);
  }
  return names;
}

/** @param {string} id */
export function select(id, extend = false) {
  const others = state.selection.filter((one) => one !== id);
  update({ selection: !extend ? [id] : others.length < state.selection.length ? others : [...others, id] });
}

/** Select the first mention of a name, in the graph in view if it has one. @param {string} name */
export function selectName(name, extend = false) {
  const term = [...(graphInView()?.terms ?? []), ...allTerms()].find((one) => one.kind === "name" && one.word === name);
  if (term) select(term.id, extend);
}

/** To the next or the previous name. @param {number} step */
export function selectBeside(step, extend = false) {
  const terms = graphInView()?.terms ?? [];
  const from = terms.findIndex((term) => term.id === state.selection.at(-1));
  const ahead = step > 0 ? terms.slice(from + 1) : terms.slice(0, from < 0 ? undefined : from).reverse();
  const next = ahead.find((term) => term.kind === "name" && !["source", "sink"].includes(term.word));
  if (next) select(next.id, extend);
}

/** To the group around the selection. A chain of one item is passed over. */
export function widen() {
  const term = termOf(state.selection[0] ?? null);
  const wider = term && ancestorsOf(term).findLast((one) => one.kind !== "chain" || childrenOf(one).length > 1);
  if (wider) select(wider.id);
}

export function narrow() {
  const term = selectedTerm() ?? graphInView()?.terms[0];
  const inner = term && childrenOf(term).find((one) => !["source", "sink"].includes(one.word));
  if (!inner) return;
  select(inner.id);
  if (inner.kind === "chain" && childrenOf(inner).length === 1) narrow();
}

/** @param {string} view */
export function showGraph(view) {
  update({ view, selection: [], failed: state.failed && [] });
}

/** What a term is called. @param {Term} term */
export function titleOf(term) {
  if (term.kind === "copies") return `${term.word} ×`;
  if (term.kind === "function") return term.word === "k_of_n" ? `${term.settings.need} of n` : term.word;
  if (term.kind === "graph") return state.contents.graphs.find((graph) => graph.terms[0] === term)?.title ?? "";
  return { chain: "chain", stage: "side by side" }[term.kind] ?? term.word;
}

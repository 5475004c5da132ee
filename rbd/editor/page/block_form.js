/** The form for one block, made of the fields that the schema has. */

/** @import {Block, Field} from "./types.js" */
import { button, choice, html, typed } from "./dom.js";
import { edit } from "./picture.js";
import { state } from "./state.js";

/** Keys that have a field before they have a value, and the law that is being filled in. */
let pending = { block: "", keys: /** @type {string[]} */ ([]), law: "" };
let together = false;

/** @param {Block} block @param {() => void} redraw */
export function blockForm(block, redraw) {
  if (pending.block !== block.name) pending = { block: block.name, keys: [], law: "" };
  const laws = state.fields.find((field) => field.laws)?.laws ?? {};
  const lawKeys = new Set(["law", ...Object.values(laws).flat(2)]);
  const law = pending.law || lawOf(block, laws);
  const kept = Object.keys(block.keys).filter((key) => key !== "law" && !(pending.law && lawKeys.has(key)));
  const keys = [...new Set([...pending.keys, ...kept])];
  /** @type {Record<string, string>} */
  const values = pending.law ? Object.fromEntries(kept.map((key) => [key, block.keys[key] ?? ""])) : block.keys;

  /** A new law is written once all of its keys have values, so the text is never half changed. */
  const commit = (/** @type {string} */ key, /** @type {string} */ value) => {
    /** @type {Record<string, string>} */
    let settings = { [key]: value };
    if (pending.law && lawKeys.has(key)) {
      const inputs = [...form.querySelectorAll("input")].filter((input) => lawKeys.has(input.name));
      if (inputs.some((input) => !input.value)) return;
      const old = Object.keys(block.keys).filter((one) => lawKeys.has(one));
      const named = ["constant", "exponential"].includes(pending.law) ? "" : pending.law;
      settings = Object.fromEntries([
        ...old.map((one) => [one, ""]),
        ["law", named],
        ...inputs.map((one) => [one.name, one.value]),
      ]);
      pending = { ...pending, law: "", keys: [] };
    }
    pending.keys = pending.keys.filter((one) => one !== key);
    if (value || key in block.keys) edit("keys", { name: block.name, settings, together });
    else redraw();
  };
  const offer = (/** @type {string[]} */ more, law = pending.law) => {
    pending = { ...pending, keys: more, law };
    redraw();
    /** @type {?HTMLElement} */ (document.querySelector(`#inspector input[name="${more[0]}"]`))?.focus();
  };

  /** @type {[string, string][]} */
  const spellings = Object.entries(laws).flatMap(([name, sets]) =>
    sets.map((set) => /** @type {[string, string]} */ ([[name, ...set].join(" "), `${name} (${set.join(", ")})`])),
  );
  const spelling = laws[law]?.find(
    (set) => set.every((key) => keys.includes(key)) && set.length === keys.filter((key) => lawKeys.has(key)).length,
  );
  const lawChoice = choice([["", law || "other"], ...spellings], spelling ? [law, ...spelling].join(" ") : "", {
    "aria-label": "Law",
    change: (event) => {
      const [name, ...set] = typed(event).split(" ");
      if (name) offer(set, name);
    },
  });
  const others = state.fields.filter(({ key }) => !lawKeys.has(key) && !keys.includes(key));
  /** @type {[string, string][]} */
  const additions = others.map(({ key, help }) => [key, `${key}: ${help.slice(0, 70)}`]);
  const addition = choice([["", "Add a key…"], ...additions], "", {
    "aria-label": "Add a key",
    change: (event) => offer([typed(event), ...pending.keys]),
  });
  const sharing = html("input", { type: "checkbox", checked: together, change: () => (together = !together) });
  const form = html(
    "div",
    { class: "form" },
    html("label", { class: "field" }, html("span", {}, "law"), lawChoice),
    ...keys.map((key) => row(key, values[key] ?? "", commit)),
    html("div", { class: "field" }, html("span"), addition),
    block.sharing > 1 &&
      html("label", { class: "check" }, sharing, `Change all ${block.sharing} blocks of this description`),
  );
  return form;
}

/** @param {Block} block @param {Record<string, string[][]>} laws */
function lawOf({ keys }, laws) {
  const fits = (/** @type {string} */ name) => laws[name]?.some((set) => set.every((key) => key in keys));
  return keys.law ?? ["exponential", "constant"].find(fits) ?? "";
}

/** @param {string} key @param {string} value @param {(key: string, value: string) => void} commit */
function row(key, value, commit) {
  /** @type {Field | undefined} */
  const field = state.fields.find((one) => one.key === key);
  const unit = state.drawing?.time_unit ?? "h";
  const input = html("input", { name: key, value, "aria-label": key, change: (event) => commit(key, typed(event)) });
  const control = html(
    "span",
    { class: "control" },
    input,
    html("small", {}, { time: unit, rate: `per ${unit}` }[field?.kind ?? ""]),
    button("×", () => commit(key, ""), { "aria-label": `Remove ${key}`, class: "quiet" }),
  );
  return html("div", { class: "field" }, html("span", {}, key), control, html("small", { class: "help" }, field?.help));
}

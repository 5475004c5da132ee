/** Making elements. Text only ever enters as text nodes, so a name can never become markup. */

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>} Attributes */

/**
 * A function is a listener for the event that its key names.
 * @template {Element} E
 * @param {E} element @param {Attributes} attributes @param {Child[]} children
 */
export function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== null && value !== undefined && value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {Element} element @param {Child[]} children */
export function show(element, ...children) {
  element.replaceChildren();
  filled(element, {}, children);
}

/** @param {string} label @param {() => unknown} click @param {Attributes} more */
export function button(label, click, more = {}) {
  return html("button", { type: "button", click, ...more }, label);
}

/** What is in the field that an event came from. @param {Event} event */
export function typed(event) {
  return /** @type {HTMLInputElement} */ (event.target).value;
}

/**
 * A list to choose from, as pairs of a value and its label.
 * @param {[string, string][]} options @param {string} chosen @param {Attributes} attributes
 */
export function choice(options, chosen, attributes = {}) {
  const items = options.map(([value, label]) => html("option", { value, selected: value === chosen }, label));
  return html("select", attributes, ...items);
}

let toastTimer = 0;

/** A message that goes away by itself. @param {string} message */
export function toast(message) {
  const box = byId("toast");
  box.textContent = message;
  box.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), 6000);
}

/**
 * A modal form, which gives its fields and the value of the button as `chosen`, or null if it is dismissed.
 * @param {string} title @param {Child[]} body @param {string[]} buttons
 * @returns {Promise<?Record<string, string>>}
 */
export function dialog(title, body, ...buttons) {
  const box = html("dialog", { "aria-label": title });
  const choices = buttons.map((value, place) => html("button", { value, class: place ? null : "primary" }, value));
  const footer = html(
    "footer",
    {},
    ...choices,
    button("Cancel", () => box.close("")),
  );
  const form = html("form", { method: "dialog" }, html("h2", {}, title), ...body, footer);
  box.append(form);
  document.body.append(box);
  box.showModal();
  box.querySelector("input")?.select();
  return new Promise((resolve) =>
    box.addEventListener("close", () => {
      const fields = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));
      box.remove();
      resolve(box.returnValue ? { ...fields, chosen: box.returnValue } : null);
    }),
  );
}

/** @param {string} label @param {HTMLElement} control */
export function labelled(label, control) {
  return html("label", { class: "field" }, html("span", {}, label), control);
}

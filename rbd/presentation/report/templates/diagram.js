// The time slider and the card of a block. Every number and colour is looked up; none is computed here.
(() => {
  "use strict";
  const source = document.getElementById("diagram-data");
  if (!source) return;
  const data = JSON.parse(source.textContent);
  const blocks = new Map(Object.entries(data.blocks));
  const slider = document.getElementById("time");
  const card = document.getElementById("card");
  const boxes = [...document.querySelectorAll("#diagram .block")];
  let stop = data.start;
  let pointed = null;

  const rowOf = (box) => data.rows[blocks.get(box.dataset.block).row];

  function element(tag, text) {
    return Object.assign(document.createElement(tag), { textContent: text });
  }

  function moveTo(newStop) {
    stop = newStop;
    slider.setAttribute("aria-valuetext", data.readings.time[stop]);
    for (const place of document.querySelectorAll("[data-reading]")) {
      place.textContent = data.readings[place.dataset.reading][stop];
    }
    for (const box of boxes.filter(rowOf)) box.querySelector("path").style.fill = rowOf(box).fill[stop];
    point(pointed);
  }

  function point(box) {
    pointed = box;
    card.hidden = !box;
    for (const other of boxes) other.classList.toggle("pointed", other.dataset.block === box?.dataset.block);
    if (!box) return;
    const row = rowOf(box);
    const when = data.readings.time ? ` at t = ${data.readings.time[stop]}` : "";
    const [first, ...facts] = blocks.get(box.dataset.block).facts;
    const numbers = row ? [["Reliability" + when, row.reliability[stop]], ["Unreliability", row.unreliability[stop]]] : [];
    const list = element("dl", "");
    for (const [label, value] of [first, ...numbers, ...facts].filter(Boolean)) {
      list.append(element("dt", label), element("dd", value));
    }
    card.replaceChildren(element("strong", box.dataset.block), list);
    const { left, bottom } = box.getBoundingClientRect();
    const room = document.documentElement.clientWidth - card.offsetWidth - 8;
    card.style.left = `${scrollX + Math.max(0, Math.min(left, room))}px`;
    card.style.top = `${scrollY + bottom + 8}px`;
  }

  for (const box of boxes) {
    box.querySelector("title")?.remove(); // the browser's own tooltip would cover the card
    box.setAttribute("aria-label", box.dataset.block);
    box.tabIndex = 0;
    for (const event of ["pointerenter", "focus"]) box.addEventListener(event, () => point(box));
    for (const event of ["pointerleave", "blur"]) box.addEventListener(event, () => point(null));
  }

  if (slider) {
    slider.parentElement.hidden = false;
    slider.addEventListener("input", () => moveTo(slider.valueAsNumber));
    // Paper shows the mission time, which the rest of the report is about.
    addEventListener("beforeprint", () => moveTo(data.start));
    addEventListener("afterprint", () => moveTo(slider.valueAsNumber));
    moveTo(stop);
  }
})();

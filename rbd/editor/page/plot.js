/** Curves whose points and ticks the server has placed in the unit square. */

/** @import {Plot} from "./types.js" */
import { html, svg } from "./dom.js";

const [LEFT, TOP, WIDTH, HEIGHT] = [52, 8, 290, 116];

/** The second line, if there is one, is the pinned design's. @param {Plot} plot */
export function plotted({ title, unit, lines, x, y }) {
  const across = (/** @type {number} */ share) => LEFT + share * WIDTH;
  const up = (/** @type {number} */ share) => TOP + (1 - share) * HEIGHT;
  const rows = y.flatMap(([share, label]) => [
    svg("line", { x1: LEFT, x2: LEFT + WIDTH, y1: up(share), y2: up(share) }),
    svg("text", { x: LEFT - 6, y: up(share) + 3.5, "text-anchor": "end" }, label),
  ]);
  const columns = x.map(([share, label]) =>
    svg("text", { x: across(share), y: up(0) + 15, "text-anchor": "middle" }, label),
  );
  const curves = lines.map((points, place) =>
    svg("polyline", { class: place ? "pinned" : "own", points: points.map(([a, b]) => [across(a), up(b)]).join(" ") }),
  );
  const picture = svg(
    "svg",
    { viewBox: "0 0 360 146", role: "img", "aria-label": title },
    ...rows,
    ...columns,
    ...curves.reverse(),
  );
  return html("figure", {}, html("h3", {}, title, html("small", {}, unit)), picture);
}

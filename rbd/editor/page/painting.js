/** The marks of a drawing as SVG. Their colours come from the style sheet. */

/** @import {Drawing, Mark, Point} from "./types.js" */
import { svg } from "./dom.js";

const ORDER = "frame hull wire link leader arrow dot block subsystem omitted rim ring place site voter contact".split(
  " ",
);
const THROUGH_POINTS = ["wire", "link", "leader"];
const ROUND = ["dot", "contact", "voter", "site", "place", "ring"];
const FLUSH_LEFT = ["heading", "title", "note"];
const LINE_SPACING = 1.25;

/** The picture, and the element of each mark that shows something with a name. @param {Drawing} drawing */
export function paint({ width, height, marks }) {
  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}` });
  /** @type {Map<SVGElement, Mark>} */
  const named = new Map();
  const rank = (/** @type {Mark} */ mark) => ORDER.indexOf(mark.kind) + 1 || ORDER.length + 1;
  for (const mark of marks.toSorted((one, other) => rank(one) - rank(other))) {
    const group = svg("g", { class: mark.kind, "data-name": mark.name }, shape(mark), ...lettering(mark));
    if (mark.name) {
      group.append(svg("title", {}, mark.name));
      named.set(group, mark);
    }
    picture.append(group);
  }
  return { picture, named };
}

/** @param {Mark} mark */
function shape(mark) {
  if (THROUGH_POINTS.includes(mark.kind)) return svg("polyline", { points: mark.points.join(" ") });
  if (mark.kind === "arrow") {
    const [[x, y], tip] = /** @type {[Point, Point]} */ (mark.points);
    const [dx, dy] = [0.42 * (tip[1] - y), 0.42 * (x - tip[0])];
    return svg("polygon", { points: [x + dx, y + dy, ...tip, x - dx, y - dy].join(" ") });
  }
  const box = rectangle(mark);
  return ORDER.includes(mark.kind) && svg("rect", { ...box, rx: ROUND.includes(mark.kind) ? box.width / 2 : 2.5 });
}

/** @param {Mark} mark */
function lettering(mark) {
  const { x, y, width, height } = rectangle(mark);
  const left = FLUSH_LEFT.includes(mark.kind);
  return mark.lines.map((line, row) => {
    const down = mark.size * (LINE_SPACING * (row - (mark.lines.length - 1) / 2) + 0.35);
    const place = { x: left ? x : x + width / 2, y: y + height / 2 + down };
    return svg("text", { ...place, "font-size": mark.size, "text-anchor": left ? "start" : "middle" }, line);
  });
}

/** @param {Mark} mark */
function rectangle({ points }) {
  const [xs, ys] = [points.map((point) => point[0]), points.map((point) => point[1])];
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

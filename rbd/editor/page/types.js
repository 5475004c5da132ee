/**
 * What the server sends. The dataclasses of the same names describe the fields.
 *
 * @typedef {{key: string, file: string, text: string, version: ?string, draft: ?string, notes: string[]}} Document
 * @typedef {{key: string, help: string, kind: string, laws: ?Record<string, string[][]>}} Field
 * @typedef {{text: string, line: ?number, names: string[], warning: boolean}} Finding
 * @typedef {{id: string, kind: string, word: string, parent: ?string, settings: Record<string, string>}} Term
 * @typedef {{id: string, title: string, terms: Term[], nodes: string[]}} Graph
 * @typedef {{name: string, keys: Record<string, string>, sharing: number, line: number}} Block
 * @typedef {{name: string, typed: string, stops: string[], at: number}} Slider
 * @typedef {{graphs: Graph[], blocks: Block[], parameters: Slider[]}} Contents
 * @typedef {[number, number]} Point
 * @typedef {{kind: string, points: Point[], lines: string[], size: number, key: ?string, name: ?string,
 *   declared: ?string}} Mark
 * @typedef {{width: number, height: number, marks: Mark[], time_unit: string}} Drawing
 * @typedef {{contents: ?Contents, drawing: ?Drawing, findings: Finding[], empty: boolean}} Picture
 * @typedef {{title: string, shown: string, pinned: ?string, change: string, better: number}} Figure
 * @typedef {{figures: Figure[], time: ?string, notes: string[], findings: Finding[]}} Figures
 * @typedef {[number, string]} Tick
 * @typedef {{title: string, unit: string, lines: Point[][], x: Tick[], y: Tick[]}} Plot
 * @typedef {{name: string, declared: string, shown: string, share: number, fill: string}} Rank
 * @typedef {{title: string, fills: Record<string, string>, ramp: string[], ticks: Tick[], ranks: Rank[]}} Colouring
 * @typedef {{names: string[], declared: string[], shown: string}} Cut
 * @typedef {{title: string, cuts: Cut[]}} Cuts
 * @typedef {string | [string, Record<string, string>, ...unknown[]]} MathNode
 */
export {};

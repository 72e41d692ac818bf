// What the page is given, and how it is unpacked. The types mirror the records of the Java package.

/**
 * @typedef {{file: string, line: number}} Place
 * @typedef {{name: string, description: string, registers: {general: number, floating: number}}} Hardware
 * @typedef {{name: string, place?: Place, loops: number, pipelined: boolean, parcels: Record<number, number>}} Entry
 * @typedef {{file: string, flags: string[], profiles: Hardware[], functions: Entry[],
 *     sources: {name: string, parcel: number}[]}} Index
 * @typedef {{place?: Place, pass: string, applied: boolean, onLoop: boolean, message: string}} Note
 * @typedef {{name: string, place?: Place, iteration: number, stage: number, row: number, latency: number,
 *     uses: {resource: number, offset: number, cycles: number}[]}} Operation
 * @typedef {{from: number, to: number, latency: number, distance: number, memory: boolean,
 *     critical: boolean}} Dependence
 * @typedef {{place?: Place, applied: boolean, unroll: number, interval: number, rows: number, stages: number,
 *     resourceBound: number, bottleneck: string, recurrenceBound: number, operations: Operation[],
 *     dependences: Dependence[], resources: {name: string, count: number}[]}} Pipeline
 * @typedef {{name: string, floating: boolean, spans: number[]}} LiveRange
 * @typedef {{pass: number, ranges: LiveRange[]}} LiveRanges
 * @typedef {{lines: string[], passes: {name: string, stage: string, steps?: number[]}[]}} PassHistory
 * @typedef {{assembly: {place?: Place, text: string}[], remarks: Note[], pipelines: Pipeline[],
 *     liveness: LiveRanges[], history: PassHistory}} Story
 * @typedef {{profile: Hardware, story: Story}} Column One profile's compilation of the chosen function.
 * @typedef {Map<string, Record<number, string>>} Sources The lines of files, by name and number.
 * @typedef {{entry: Entry, columns: Column[], sources: Sources, reveal: (place: Place) => void,
 *     wanted?: Place}} Subject What a view shows. `reveal` goes to a line in the source view, where it is `wanted`.
 */

const PARCELS_KEPT = 16;

/** @type {Map<string | number, Promise<any>>} The parcels used last, the latest at the end. */
const unpacked = new Map();

/** @param {string | number} name */
function parcel(name) {
  const data = unpacked.get(name) ?? unpack(byId(`parcel-${name}`).textContent ?? '');
  unpacked.delete(name);
  unpacked.set(name, data);
  if (unpacked.size > PARCELS_KEPT) {
    unpacked.delete([...unpacked.keys()][0]);
  }
  return data;
}

/** @param {string} base64 */
function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const gunzip = new (/** @type {any} */ (window).DecompressionStream)('gzip');
  return new Response(new Response(bytes).body?.pipeThrough(gunzip)).json();
}

/**
 * The lines of the function after a pass. This undoes PassHistory.java.
 * @param {PassHistory} history
 * @param {number} pass
 */
function linesAfter(history, pass) {
  const steps = history.passes.slice(0, pass + 1).reverse().find((each) => each.steps)?.steps ?? [];
  /** @type {Record<string, number>} */
  const last = {'%': 0, b: 0, v: 0};
  let number = -1;
  return steps.map((step) => history.lines[number += step].replace(
      /([%bv])\x7f(-?\d+)\x7f/g, (_, kind, difference) => kind + (last[kind] += Number(difference))));
}

/**
 * A line of IR without its source position.
 * @param {string} line
 */
function withoutPosition(line) {
  return line.replace(/ \[at \S+\]( \{)?$/, '$1').replace(/ at \S+:\d+(\]( \{)?)$/, '$1');
}

/**
 * The basic blocks of IR or machine IR. `start` is the line of the label.
 * @param {string[]} lines
 */
function blocksOf(lines) {
  /** @type {{name: string, start: number, body: string[], successors: string[]}[]} */
  const blocks = [];
  lines.forEach((line, index) => {
    const label = /^("[^"]*"|[^\s:]+):(?: from \[.*\] to \[(.*)\])?/.exec(line);
    const block = blocks[blocks.length - 1];
    if (label) {
      blocks.push({name: label[1], start: index, body: [], successors: label[2] ? label[2].split(', ') : []});
    } else if (block && line.startsWith(' ')) {
      block.body.push(withoutPosition(line).trim());
      const targets = /^ {2}\S[^[]* -> ([^[]*)/.exec(line);
      if (targets) {
        block.successors = targets[1].trim().split(', ');
      }
    }
  });
  return blocks;
}

/** @param {Place | undefined} place */
function keyOf(place) {
  return place ? `${place.file}:${place.line}` : '';
}

// Draws directed graphs in layers, after Sugiyama, Tagawa and Toda (1981): nodes are ranked by longest paths, long edges
// get a waypoint in each layer that they cross, and sweeps move every node towards its neighbours. Edges that point
// back are laid out reversed.

/**
 * @typedef {{width: number, height: number, draw: () => Element}} GraphNode `draw` puts its top left corner at 0, 0.
 * @typedef {{from: number, to: number, back: boolean, style: string, label?: string,
 *     title?: string}} GraphEdge
 * @typedef {{width: number, height: number, rank: number, x: number, y: number, above: Spot[], below: Spot[]}} Spot
 */

const LAYER_GAP = 32;
const SPOT_GAP = 14;
const GRAPH_MARGIN = 16;
const LOOP_REACH = 44;
const SWEEPS = 8;
/** Beyond this many, the longest edges go straight. */
const MOST_WAYPOINTS = 20000;

/**
 * The layer of each node. One that nothing leads to goes just above its first successor.
 * @param {number} size
 * @param {GraphEdge[]} forward edges without a cycle
 */
function ranksOf(size, forward) {
  const ranks = upTo(size).fill(0);
  const waiting = upTo(size).fill(0);
  const successors = ranks.map(() => /** @type {number[]} */ ([]));
  for (const {from, to} of forward) {
    waiting[to]++;
    successors[from].push(to);
  }
  const sources = upTo(size).filter((node) => !waiting[node]);
  const ready = [...sources];
  for (const node of ready) {
    for (const next of successors[node]) {
      ranks[next] = Math.max(ranks[next], ranks[node] + 1);
      if (--waiting[next] === 0) {
        ready.push(next);
      }
    }
  }
  for (const node of sources.filter((source) => successors[source].length)) {
    ranks[node] = Math.min(...successors[node].map((next) => ranks[next])) - 1;
  }
  return ranks;
}

/**
 * Puts a layer's spots as near to the mean of their neighbours as they fit. Spots that would overlap form a cluster,
 * which is centred on what its members want.
 * @param {Spot[]} layer
 * @param {(spot: Spot) => Spot[]} neighbours
 */
function settle(layer, neighbours) {
  for (const spot of layer) {
    const others = neighbours(spot);
    spot.x = others.length ? others.reduce((sum, other) => sum + other.x, 0) / others.length : spot.x;
  }
  layer.sort((left, right) => left.x - right.x);
  /** @type {{size: number, shift: number}[]} */
  const clusters = [];
  let edge = 0;
  for (const spot of layer) {
    const packed = edge + spot.width / 2;
    edge += spot.width + SPOT_GAP;
    const cluster = {size: 1, shift: spot.x - packed};
    spot.x = packed;
    for (let last; (last = clusters[clusters.length - 1]) && last.shift > cluster.shift; clusters.pop()) {
      cluster.shift = (cluster.shift * cluster.size + last.shift * last.size) / (cluster.size + last.size);
      cluster.size += last.size;
    }
    clusters.push(cluster);
  }
  let next = 0;
  clusters.forEach(({size, shift}) => upTo(size).forEach(() => layer[next++].x += shift));
}

/**
 * Gives each spot its centre, and returns the size of the whole.
 * @param {Spot[]} spots
 */
function arrange(spots) {
  const layers = upTo(greatest(spots.map((spot) => spot.rank)) + 1).map(() => /** @type {Spot[]} */ ([]));
  spots.forEach((spot) => layers[spot.rank].push(spot));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    layers.forEach((layer) => settle(layer, (spot) => spot.above));
    [...layers].reverse().forEach((layer) => settle(layer, (spot) => spot.below));
  }
  layers.forEach((layer) => settle(layer, (spot) => [...spot.above, ...spot.below]));
  const left = spots.reduce((least, spot) => Math.min(least, spot.x - spot.width / 2), Infinity);
  let top = GRAPH_MARGIN;
  for (const layer of layers) {
    const height = greatest(layer.map((spot) => spot.height));
    for (const spot of layer) {
      spot.x += GRAPH_MARGIN - left;
      spot.y = top + height / 2;
      spot.height ||= height;
    }
    top += height + LAYER_GAP;
  }
  const right = greatest(spots.map((spot) => spot.x + spot.width / 2));
  return {width: right + GRAPH_MARGIN, height: top - LAYER_GAP + GRAPH_MARGIN};
}

/** @typedef {{line: string, head: string, x: number, y: number}} Arrow Two paths, and the place for a label. */

/**
 * From a node round to itself, on its right.
 * @param {number} x
 * @param {number} y
 * @returns {Arrow}
 */
function loopArrow(x, y) {
  return {line: `M${x} ${y + 7}c26 12 26 -26 4 -15`, head: `M${x} ${y - 7}l6 -7 3 8z`, x: x + 23, y: y + 3};
}

/**
 * Over the top, within a layer.
 * @param {Spot[]} ends
 * @returns {Arrow}
 */
function levelArrow([from, to]) {
  const top = to.y - to.height / 2;
  const line = `M${from.x} ${top}C${from.x} ${top - 18} ${to.x} ${top - 22} ${to.x} ${top - 4}`;
  return {line, head: `M${to.x} ${top}l-4 -7h8z`, x: (from.x + to.x) / 2, y: top - 5};
}

/**
 * Through the layers. One that points up keeps to the right of those that point down.
 * @param {Spot[]} route from the upper end to the lower
 * @param {boolean} upward
 * @returns {Arrow}
 */
function routedArrow([first, ...rest], upward) {
  const aside = upward ? 18 : 0;
  const start = {x: first.x + aside, y: first.y + first.height / 2};
  let {x, y} = start;
  let line = `M${x} ${y}`;
  rest.forEach((spot, index) => {
    const isEnd = index === rest.length - 1;
    const [nextX, top] = [spot.x + (isEnd ? aside : 0), spot.y - spot.height / 2];
    line += `C${x} ${(y + top) / 2} ${nextX} ${(y + top) / 2 - 4} ${nextX} ${top - 4}`;
    [x, y] = [nextX, isEnd ? top : top + spot.height];
    line += `V${y}`;
  });
  const head = upward ? `M${start.x} ${start.y}l-4 7h8z` : `M${x} ${y}l-4 -7h8z`;
  return {line, head, x: (first.x + rest[0].x) / 2 + aside + 5, y: start.y + LAYER_GAP / 2 + (upward ? 9 : -1)};
}

/**
 * @param {string} label
 * @param {GraphNode[]} nodes
 * @param {GraphEdge[]} edges without those marked `back`, they must have no cycle
 */
function drawGraph(label, nodes, edges) {
  const ranks = ranksOf(nodes.length, edges.filter((edge) => !edge.back));
  /** @type {(width: number, height: number, rank: number) => Spot} */
  const newSpot = (width, height, rank) => ({width, height, rank, x: 0, y: 0, above: [], below: []});
  const spots = nodes.map((node, index) => newSpot(node.width, node.height, ranks[index]));
  /** @param {GraphEdge} edge */
  const span = (edge) => Math.abs(ranks[edge.from] - ranks[edge.to]);
  const routed = [...edges].sort((left, right) => span(left) - span(right)).map((edge) => {
    const upward = ranks[edge.from] > ranks[edge.to];
    const [top, bottom] = upward ? [spots[edge.to], spots[edge.from]] : [spots[edge.from], spots[edge.to]];
    const route = [top];
    for (let rank = top.rank + 1; rank < bottom.rank && spots.length < MOST_WAYPOINTS; rank++) {
      spots.push(newSpot(0, 0, rank));
      route.push(spots[spots.length - 1]);
    }
    route.push(bottom);
    for (let index = 1; index < route.length && span(edge) > 0; index++) {
      route[index - 1].below.push(route[index]);
      route[index].above.push(route[index - 1]);
    }
    if (edge.from === edge.to) {
      top.width = nodes[edge.from].width + 2 * LOOP_REACH;
    }
    return {edge, route, upward};
  });
  const {width, height} = arrange(spots);
  return drawing('graph', label, width, height,
      routed.map(({edge, route, upward}) => {
        const {line, head, x, y} = edge.from === edge.to ? loopArrow(route[0].x + nodes[edge.from].width / 2, route[0].y)
            : span(edge) === 0 ? levelArrow(route) : routedArrow(route, upward);
        return svg(`g.edge.${edge.style}`, {}, svg('path.line', {d: line}), svg('path.head', {d: head}),
            edge.label && svg('text', {x, y}, edge.label), edge.title && svg('title', {}, edge.title));
      }),
      nodes.map((node, index) => svg('g', {
        transform: `translate(${spots[index].x - node.width / 2} ${spots[index].y - node.height / 2})`,
      }, node.draw())));
}

// The control-flow view: the graph of basic blocks after any pass that changed the function.

/** Larger graphs show only the names and sizes of their blocks. */
const MOST_DETAILED_BLOCKS = 150;
const MOST_BLOCK_LINES = 12;
const LONGEST_BLOCK_LINE = 44;

/**
 * The edges, of which those to a block that a depth-first search has not yet left point back.
 * @param {ReturnType<typeof blocksOf>} blocks
 */
function flowEdges(blocks) {
  const numbers = new Map(blocks.map((block, index) => [block.name, index]));
  const pending = blocks.map((block) => block.successors.flatMap((name) => numbers.get(name) ?? []).reverse());
  /** @type {('open' | 'left' | undefined)[]} */
  const state = [];
  /** @type {GraphEdge[]} */
  const edges = [];
  for (const root of upTo(blocks.length)) {
    for (const path = state[root] ? [] : [root]; path.length;) {
      const from = path[path.length - 1];
      const to = pending[from].pop();
      state[from] = to === undefined ? 'left' : 'open';
      if (to === undefined) {
        path.pop();
      } else {
        const back = state[to] === 'open';
        edges.push({from, to, back, style: back ? 'back' : ''});
        path.push(...state[to] ? [] : [to]);
      }
    }
  }
  return edges;
}

/** @param {string[]} lines */
function flowGraph(lines) {
  const blocks = blocksOf(lines);
  const edges = flowEdges(blocks);
  const headers = new Set(edges.filter((edge) => edge.back).map((edge) => edge.to));
  const nodes = blocks.map(({name, body}, index) => {
    const shown = blocks.length > MOST_DETAILED_BLOCKS ? [] : body.length <= MOST_BLOCK_LINES ? body
        : [...body.slice(0, MOST_BLOCK_LINES - 2), `⋯ ${body.length - MOST_BLOCK_LINES + 1} more`, ...body.slice(-1)];
    const texts = shown.map((line) => clipped(line.replace(/ \[[a-z][^\]]*\]$/, ''), LONGEST_BLOCK_LINE));
    const width = greatest([name.length + 5, ...texts.map((text) => text.length)]) * MONO_WIDTH + 18;
    const height = 22 + (texts.length && texts.length * 15 + 8);
    return {width, height, draw: () => svg(`g.block.${headers.has(index) ? 'header' : ''}`, {},
        svg('title', {}, body.join('\n')), svg('rect', {width, height, rx: 6}),
        svg('rect.band', {x: 1, y: 1, width: width - 2, height: 20, rx: 5}), svg('text.label', {x: 9, y: 15}, name),
        svg('text.axis.end', {x: width - 8, y: 15}, String(body.length)),
        texts.map((text, line) => svg('text', {x: 9, y: 37 + 15 * line}, text)))};
  });
  const summary = `${count(blocks.length, 'block')}, ${count(edges.length, 'edge')}`;
  const graph = drawGraph(summary, nodes, edges);
  queueMicrotask(() => graph.querySelector('.block')?.scrollIntoView({block: 'nearest', inline: 'center'}));
  return [html('small.summary', {}, `${summary}. Edges that close a loop, and their targets, are coloured.`), graph];
}

/** @param {Subject} subject */
function flowView({columns}) {
  const view = sideBySide(columns, ({story: {history}}) => {
    // The last pass gives assembly, which has no blocks.
    const passes = upTo(history.passes.length - 1).filter((pass) => history.passes[pass].steps);
    const graph = html('div.grow');
    return [
      chooser('After', passes.map((pass) => `${history.passes[pass].stage}: ${history.passes[pass].name}`),
          passes.filter((pass) => history.passes[pass].stage !== 'scheduler').length - 1,
          (index) => graph.replaceChildren(...flowGraph(linesAfter(history, passes[index])))),
      graph,
    ];
  });
  view.classList.add('full');
  return view;
}

// Draws a pipelined loop: its bounds, its iterations on a timeline, its reservation table and its dependence graph.

const MONO_WIDTH = 6.7;
const MOST_GROUPS_DRAWN = 8;
/** With more, only the critical edges have labels; the others have tooltips. */
const MOST_LABELLED_EDGES = 20;

/**
 * @param {Operation} operation
 * @param {Pipeline} pipeline
 */
function describe({name, iteration, stage, row, latency, place}, pipeline) {
  return `${name}${iteration >= 0 && pipeline.unroll > 1 ? ` of iteration ${iteration}` : ''}: stage ${stage}, `
      + `cycle ${row}, latency ${latency}${place ? `, line ${place.line}` : ''}`;
}

/** @param {Operation} operation */
function stageClass(operation) {
  return operation.iteration < 0 ? 'control' : `hue${operation.stage % HUES}`;
}

/** @param {number} number */
function rounded(number) {
  return String(Math.round(number * 100) / 100);
}

/** @param {Pipeline} pipeline */
function boundsFigure({interval, resourceBound, recurrenceBound, bottleneck, unroll, stages}) {
  const bound = Math.max(resourceBound, recurrenceBound);
  /** @type {(style: string, name: string, cycles: number, note: string) => Element} */
  const tile = (style, name, cycles, note) => html(`div.tile.${style}`, {},
      html('span', {}, name), html('b', {}, rounded(cycles)),
      html('progress', {value: cycles, max: Math.max(interval, bound), 'aria-label': name}), html('small', {}, note));
  return html('div.tiles', {},
      tile('reached', 'II', interval, `${interval <= bound ? 'optimal' : `${rounded(interval - bound)} over the bound`}; `
          + `${count(unroll, 'iteration')}, ${count(stages, 'stage')}`),
      tile('resources', 'ResMII', resourceBound, `on ${bottleneck}`),
      tile('recurrence', 'RecMII', recurrenceBound, recurrenceBound ? 'the critical recurrence' : 'no recurrence'));
}

/** @param {Pipeline} pipeline */
function timelineFigure(pipeline) {
  const {rows, stages, unroll} = pipeline;
  const groups = Math.max(stages, Math.min(stages + 2, MOST_GROUPS_DRAWN));
  const passes = groups + stages - 1;
  const [left, top, lane] = [64, 22, 24];
  const scale = 480 / (passes * rows);
  const [passWidth, bottom] = [rows * scale, top + groups * lane + 4];
  const operations = pipeline.operations.filter((operation) => operation.iteration >= 0);
  const phases = [
    {name: 'prologue', from: 0, to: stages - 1}, {name: 'kernel', from: stages - 1, to: groups},
    {name: 'epilogue', from: groups, to: passes},
  ].filter(({from, to}) => from < to);
  const lanes = upTo(groups).map((group) => svg('g', {transform: `translate(0 ${top + group * lane + 3})`},
      svg('text.axis.end', {x: left - 8, y: 13},
          unroll > 1 ? `i = ${group * unroll}–${(group + 1) * unroll - 1}` : `i = ${group}`),
      upTo(stages).map((stage) => svg(`rect.stage.hue${stage % HUES}`,
          {x: left + (group + stage) * passWidth, width: passWidth - 1, height: lane - 4, rx: 3})),
      operations.map((operation, index) => {
        const slot = operations.slice(0, index)
            .filter((other) => other.stage === operation.stage && other.row === operation.row).length;
        const height = (lane - 8) / Math.min(4, pipeline.resources[0].count);
        return svg(`rect.issue.${stageClass(operation)}`, {
          x: left + (group + operation.stage) * passWidth + operation.row * scale, y: 2 + slot % 4 * height,
          width: Math.max(1, scale - 1), height: height - 1, rx: 1,
        }, svg('title', {}, describe(operation, pipeline)));
      })));
  return figure('Iterations in flight', 'A mark for each instruction issued; a colour for each stage.',
      drawing('fitted', `${count(stages, 'stage')} overlap`, left + passes * passWidth + 16, bottom + 18,
          phases.flatMap(({name, from, to}) => [
            svg(`rect.phase.${name}`, {x: left + from * passWidth, width: (to - from) * passWidth, height: bottom, rx: 4}),
            svg('text.axis.middle', {x: left + (from + to) / 2 * passWidth, y: 15}, name)]),
          lanes, svg('text.axis.end', {x: left - 12, y: bottom + 13}, 'cycle'),
          upTo(passes + 1).map((pass) =>
            svg('text.axis.middle', {x: left + pass * passWidth, y: bottom + 13}, String(pass * rows)))));
}

/** @param {Pipeline} pipeline */
function reservationFigure(pipeline) {
  const {rows, resources} = pipeline;
  const cells = resources.map(() => upTo(rows).map(() => /** @type {Element[]} */ ([])));
  for (const operation of pipeline.operations) {
    for (const {resource, offset, cycles} of operation.uses) {
      upTo(cycles).forEach((held) => cells[resource][(operation.row + offset + held) % rows].push(html(
          `span.chip.${stageClass(operation)}.${resource === 0 ? 'issued' : 'held'}`,
          {title: describe(operation, pipeline)}, resource === 0 ? operation.name : '■')));
    }
  }
  const used = upTo(resources.length).filter((resource) => cells[resource].some((cell) => cell.length));
  /** @param {number} resource */
  const style = (resource) => resources[resource].name === pipeline.bottleneck ? 'bottleneck' : '';
  return figure('Reservation table', 'One pass through the kernel, without register copies.', html('div.drawing', {tabindex: 0}, html('table', {},
      html('thead', {}, html('tr', {}, html('th', {}, 'cycle'), used.map((resource) => {
        const busy = cells[resource].flat().length / (rows * resources[resource].count);
        return html(`th.${style(resource)}`, {}, resources[resource].name,
            html('small', {}, `×${resources[resource].count} · ${Math.round(100 * busy)}%`));
      }))),
      html('tbody', {}, upTo(rows).map((row) => html('tr', {}, html('th', {}, String(row)),
          used.map((resource) => html(`td.${style(resource)}`, {}, cells[resource][row]))))))));
}

/** @param {Pipeline} pipeline */
function dependenceFigure(pipeline) {
  const critical = new Set(pipeline.dependences.filter((edge) => edge.critical).map((edge) => edge.from));
  const nodes = pipeline.operations.filter((operation) => operation.iteration >= 0).map((operation, index) => {
    const suffix = pipeline.unroll > 1 ? String(operation.iteration) : '';
    const width = Math.max(48, (operation.name.length + suffix.length) * MONO_WIDTH + 18);
    return {width, height: 22, draw: () => svg(`g.node.${stageClass(operation)}.${critical.has(index) ? 'critical' : ''}`,
        {}, svg('title', {}, describe(operation, pipeline)), svg('rect', {width, height: 22, rx: 11}),
        svg('text.middle', {x: width / 2, y: 15}, operation.name, svg('tspan.index', {dx: 1, dy: 2}, suffix)))};
  });
  const edges = pipeline.dependences.map(({from, to, latency, distance, memory, critical: isCritical}) => ({
    from, to, back: distance > 0,
    style: `${isCritical ? 'critical' : distance ? 'back' : ''}.${memory ? 'memory' : ''}`,
    label: isCritical || pipeline.dependences.length <= MOST_LABELLED_EDGES
        ? `${latency}${distance ? `/${distance}` : ''}` : undefined,
    title: `latency ${latency}, distance ${distance}`,
  }));
  return figure('Dependence graph',
      'Labels are latency/distance. Red: the critical recurrence. Blue: loop-carried. Dashed: through memory.',
      drawGraph(`${count(nodes.length, 'operation')}, ${critical.size} on the critical recurrence`, nodes, edges));
}

/** @param {Pipeline} pipeline */
function kernelFigures(pipeline) {
  return html('div.kernel', {},
      !pipeline.applied && html('p.notice', {},
          'Not in the assembly: this is the schedule that ', html('code', {}, '-fmodulo-sched'), ' would force.'),
      boundsFigure(pipeline),
      html('div.figures', {}, html('div', {}, timelineFigure(pipeline), reservationFigure(pipeline)),
          dependenceFigure(pipeline)));
}

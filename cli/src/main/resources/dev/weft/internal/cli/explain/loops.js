// The loops view: for one loop of the source at a time, what each pass decided, and its software pipelines.

/**
 * @param {Place} place
 * @param {Story} story
 */
function loopDetails(place, story) {
  /** @param {{place?: Place}} thing */
  const isHere = (thing) => keyOf(thing.place) === keyOf(place);
  const notes = story.remarks.filter((note) => note.onLoop && isHere(note));
  const pipelines = story.pipelines.filter(isHere);
  const kernel = html('div');
  /** @param {number} index */
  const show = (index) => kernel.replaceChildren(kernelFigures(pipelines[index]));
  if (pipelines.length === 1) {
    show(0);
  }
  return [
    html('div.decisions', {}, notes.map(remark)),
    !notes.length && html('p.empty', {}, 'No pass reported on this loop.'),
    pipelines.length > 1 && chooser('Copy of the loop', pipelines.map(({interval, unroll}, index) =>
      `${index + 1}: II ${rounded(interval)} for ${count(unroll, 'iteration')}`), 0, show),
    kernel,
  ];
}

/** @param {Subject} subject */
function loopsView({columns, sources, reveal}) {
  const pipelined = new Set(columns.flatMap(({story}) => story.pipelines.map(({place}) => keyOf(place))));
  const notes = columns.flatMap(({story}) => story.remarks.filter((note) => note.onLoop));
  const loops = [...new Map(notes.flatMap(({place}) => place ? [[keyOf(place), place]] : [])).values()]
      .sort((left, right) => left.file.localeCompare(right.file) || left.line - right.line);
  if (!loops.length) {
    return html('p.empty', {}, 'No loop pass reported on this function. It has no loops, or the level is below -O2.');
  }
  const details = html('div');
  let chosen = loops[0];
  const names = loops.map(({file, line}) => `${line}:  ${clipped(sources.get(file)?.[line]?.trim() ?? file, 80)}`);
  const first = Math.max(0, loops.findIndex((place) => pipelined.has(keyOf(place))));
  return html('div', {},
      html('div.tools', {},
          chooser(loops.length > 1 ? `${loops.length} loops` : 'Loop', names, first, (index) => {
            chosen = loops[index];
            details.replaceChildren(sideBySide(columns, ({story}) => loopDetails(chosen, story)));
          }),
          button('button', 'Show in source', () => reveal(chosen)),
          html('small', {}, 'Cycles are modelled from the profile, not measured.')),
      details);
}

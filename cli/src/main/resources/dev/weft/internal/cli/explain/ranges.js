// The live-ranges view: register pressure along the function, and the ranges in one block, before and after shrinking.

const BANKS = /** @type {const} */ (['general', 'floating']);
const RANGE_ROW = 16;
const RANGE_LANE = 7;

/**
 * A snapshot's blocks and ranges, with the pressure of each bank at each line.
 * @param {PassHistory} history
 * @param {LiveRanges} liveness
 */
function measured(history, {pass, ranges}) {
  const lines = linesAfter(history, pass);
  const pressure = {general: lines.map(() => 0), floating: lines.map(() => 0)};
  for (const {floating, spans} of ranges) {
    spans.forEach((line, index) => pressure[floating ? 'floating' : 'general'][line] += index % 2 ? -1 : 1);
  }
  BANKS.forEach((bank) => lines.forEach((_, line) => pressure[bank][line] += pressure[bank][line - 1] ?? 0));
  const blocks = blocksOf(lines).map((block) => {
    const end = block.start + block.body.length + 1;
    return {...block, end, peaks: BANKS.map((bank) => greatest(pressure[bank].slice(block.start, end)))};
  });
  return {ranges, pressure, blocks};
}

/** @typedef {ReturnType<typeof measured>} Measured */

/**
 * @param {Measured[]} states
 * @param {'general' | 'floating'} bank
 * @param {number} supply
 */
function pressureFigure(states, bank, supply) {
  const series = states.map(({pressure, blocks}) => pressure[bank].slice(blocks[0].start, -1));
  const peaks = series.map(greatest);
  const [left, width, height] = [28, 440, 96];
  const ceiling = Math.max(supply, ...peaks) * 1.15;
  /** @param {number} value */
  const y = (value) => height - value / ceiling * height;
  const curves = series.map((values, index) => svg(`path.curve.${index < series.length - 1 ? 'before' : bank}`, {
    d: `M${left} ${height}${values.map((value, line) => `V${y(value)}h${width / values.length}`).join('')}V${height}`,
  }));
  const caption = peaks.length > 1 ? `Peak ${peaks[0]} before shrinking (grey), ${peaks[1]} after.` : `Peak ${peaks[0]}.`;
  return figure(`Pressure, ${bank}`, caption, drawing('fitted', caption, left + width + 4, height + 6, curves,
      svg('path.supply', {d: `M${left} ${y(supply)}h${width}`}),
      [0, supply].map((value) => svg('text.axis.end', {x: left - 6, y: y(value) + 3}, String(value))),
      svg('text.axis.end', {x: left + width, y: y(supply) - 4}, 'registers')));
}

/**
 * The block's instructions, with a bar for each value from where it is made to where it is last read.
 * @param {string} title
 * @param {Measured} state
 * @param {number} number
 * @param {Hardware} profile
 */
function rangesFigure(title, {ranges, pressure, blocks}, number, profile) {
  const {name, body, start, end, peaks} = blocks[number];
  const bars = ranges.flatMap((range) => upTo(range.spans.length / 2)
      .map((span) => ({...range, from: range.spans[2 * span], to: range.spans[2 * span + 1]}))
      .filter(({from, to}) => from < end && to > start))
      .sort((left, right) => Number(left.floating) - Number(right.floating) || left.from - right.from);
  const texts = [`${name}:`, ...body.map((line) => clipped(`  ${line.replace(/ \[.*/, '')}`, 34))];
  const left = 60 + greatest(texts.map((text) => text.length)) * MONO_WIDTH;
  /** @param {number} line */
  const y = (line) => Math.max(0, Math.min(end - start, line - start + 0.5)) * RANGE_ROW;
  /** @type {number[]} By lane: the line from which it is free. The banks share no lane. */
  const freeFrom = [];
  const shapes = bars.map((bar, index) => {
    if (bar.floating && !bars[index - 1]?.floating) {
      freeFrom.fill(Infinity);
    }
    const lane = [...freeFrom, 0].findIndex((line) => line <= bar.from);
    freeFrom[lane] = bar.to;
    return svg(`rect.range.${BANKS[Number(bar.floating)]}`, {
      x: left + lane * RANGE_LANE, y: y(bar.from) + 1, width: RANGE_LANE - 3, height: y(bar.to) - y(bar.from) - 2, rx: 2,
    }, svg('title', {}, bar.name));
  });
  const rows = texts.map((text, row) => svg('g', {transform: `translate(0 ${row * RANGE_ROW + 12})`},
      BANKS.map((bank, column) => svg(
          `text.end.${pressure[bank][start + row] > profile.registers[bank] ? 'excess' : bank}`,
          {x: 20 + 22 * column}, String(pressure[bank][start + row]))),
      svg('text', {x: 52}, text)));
  const caption = `Peak ${peaks[0]} general, ${peaks[1]} floating.`;
  return figure(title, caption,
      drawing('plain', caption, left + freeFrom.length * RANGE_LANE + 4, texts.length * RANGE_ROW, rows, shapes));
}

/** @param {Subject} subject */
function rangesView({columns}) {
  return sideBySide(columns, ({profile, story}) => {
    const states = story.liveness.map((liveness) => measured(story.history, liveness));
    const titles = states.length > 1 ? ['Before shrinking', 'After shrinking'] : ['Live ranges'];
    const loads = states[0].blocks.map(({peaks, body}) => peaks[0] + peaks[1] + body.length / 1e6);
    const charts = html('div.pair.narrow');
    return [
      html('div.decisions', {}, story.remarks.filter(({pass}) => /^(live|regalloc)/.test(pass)).map(remark)),
      states.length === 1 && html('p.notice', {}, 'Shrinking changed nothing here. These are the ranges in the final IR.'),
      html('div.pair', {}, BANKS.filter((bank) => greatest(states[0].pressure[bank]))
          .map((bank) => pressureFigure(states, bank, profile.registers[bank]))),
      chooser('Block', states[0].blocks.map(({name, peaks}) => `${name}: ${peaks[0]} general, ${peaks[1]} floating`),
          loads.indexOf(greatest(loads)),
          (block) => charts.replaceChildren(...states.map((state, i) => rangesFigure(titles[i], state, block, profile)))),
      charts,
    ];
  });
}

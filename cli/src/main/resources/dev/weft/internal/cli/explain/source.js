// The source view: the function's lines with their remarks, beside its assembly. A line and its instructions share a
// colour, and choosing either marks both.

const SOURCE_CONTEXT = 12;
const HUES = 6;

/**
 * Every place that the function's code or remarks come from, its own first.
 * @param {Entry} entry
 * @param {Column[]} columns
 */
function placesOf(entry, columns) {
  return [entry, ...columns.flatMap(({story}) => [...story.assembly, ...story.remarks])]
      .flatMap(({place}) => place ? [place] : []);
}

/**
 * @param {Place | undefined} place
 * @param {boolean} linked
 * @param {string} text
 * @param {RegExp} syntax
 */
function linkedRow(place, linked, text, syntax) {
  return html(place && linked ? `div.row.linked.hue${place.line % HUES}` : 'div.row',
      {role: 'option', 'data-place': keyOf(place)},
      html('span.gutter', {}, place && String(place.line)), coloured(text, syntax));
}

/** @param {Subject} subject */
function sourceRows({entry, columns, sources}) {
  const places = placesOf(entry, columns);
  const used = new Set(places.map(keyOf));
  const withCode = new Set(columns.flatMap(({story}) => story.assembly.map(({place}) => keyOf(place))));
  /** @type {Map<string, Element[]>} */
  const remarks = new Map();
  for (const {profile, story} of columns) {
    for (const note of story.remarks) {
      const element = remark(note);
      element.lastElementChild?.prepend(columns.length > 1 ? html('b', {}, `${profile.name} `) : '');
      remarks.set(keyOf(note.place), [...remarks.get(keyOf(note.place)) ?? [], element]);
    }
  }
  const files = [...new Set(places.map((place) => place.file))];
  return [...remarks.get('') ?? [], ...files.flatMap((file) => {
    const lines = Object.entries(sources.get(file) ?? {}).map(([line, text]) => ({file, line: Number(line), text}));
    return [html('div.file', {}, file), ...folded(lines.map((line) => used.has(keyOf(line))), SOURCE_CONTEXT, (index) => {
      const key = keyOf(lines[index]);
      return [linkedRow(lines[index], withCode.has(key), lines[index].text, SYNTAX.c), ...remarks.get(key) ?? []];
    })];
  })];
}

/** @param {Story} story */
function assemblyRows(story) {
  return story.assembly.flatMap(({place, text}) => text.split('\n')
      .filter((line) => line && !line.startsWith('\t.cfi_'))
      .map((line) => line.replace(/^\t(?=\S+:$)/, '').replace(/^\t/, '  '))
      .map((line) => linkedRow(/^\s+[^\s.]/.test(line) ? place : undefined, true, line, SYNTAX.assembly)));
}

/** @param {Subject} subject */
function sourceView(subject) {
  const panes = [
    {title: 'Source', note: 'with remarks', rows: sourceRows(subject)},
    ...subject.columns.map(({profile, story}) => ({title: 'Assembly', note: profile.name, rows: assemblyRows(story)})),
  ].map((pane) => ({...pane, list: listing({role: 'listbox', 'aria-label': `${pane.title}, ${pane.note}`}, pane.rows)}));

  /** @type {(key: string, chosen?: Element) => void} */
  const link = (key, chosen) => panes.forEach(({list}) => {
    list.querySelectorAll('.lit').forEach((row) => row.classList.remove('lit'));
    const rows = key ? list.querySelectorAll(`[data-place="${CSS.escape(key)}"]`) : [];
    rows.forEach((row) => row.classList.add('lit'));
    if (rows.length && !list.contains(chosen ?? null)) {
      rows[0].scrollIntoView({block: 'center', inline: 'start'});
      markSelected(/** @type {HTMLElement} */ (rows[0]));
    }
  });
  panes.forEach(({list}) => selectable(list, (row) => {
    markSelected(row);
    link(row.dataset.place ?? '', row);
  }));
  queueMicrotask(() => link(keyOf(subject.wanted ?? subject.entry.place)));
  return html('div.columns.full.linking', {}, panes.map(({title, note, list}) =>
    html('section.card', {}, html('h3', {}, title, html('small', {}, note)), list)));
}

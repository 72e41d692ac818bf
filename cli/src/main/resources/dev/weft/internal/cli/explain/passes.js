// The passes view: the function after each pass, with what that pass removed and added.

const DIFF_CONTEXT = 8;
/** Longer texts fold the lines that are far from any change. */
const LONGEST_UNFOLDED = 200;

/**
 * @param {Story} story
 * @param {number} pass
 */
function passDetails({history, remarks}, pass) {
  const {name, steps} = history.passes[pass];
  const after = linesAfter(history, pass).map(withoutPosition);
  // These write the function in another language, so a comparison would mark every line.
  const translates = pass === 0 || name === 'select' || name === 'emit';
  /** @type {DiffLine[]} */
  const lines = translates || !steps ? after.map((text) => ({mark: ' ', text}))
      : diff(linesAfter(history, pass - 1).map(withoutPosition), after);
  const [added, removed] = ['+', '-'].map((mark) => lines.filter((line) => line.mark === mark).length);
  const whole = lines.length <= LONGEST_UNFOLDED || added + removed === 0;
  const rows = folded(lines.map(({mark}) => whole || mark !== ' '), DIFF_CONTEXT, (index) => {
    const {mark, text} = lines[index];
    return [html(`div.row.${{'+': 'added', '-': 'removed', ' ': ''}[mark]}`, {}, html('span.gutter', {}, mark),
        coloured(text, name === 'emit' ? SYNTAX.assembly : SYNTAX.ir))];
  });
  const summary = translates ? count(lines.length, 'line') : !steps ? 'no change'
      : added + removed ? `${added} added, ${removed} removed` : 'only numbers or positions changed';
  return [
    html('div.heading', {}, html('b', {}, name), html('small', {}, summary)),
    listing({role: 'group', 'aria-label': `The function after ${name}`},
        [...remarks.filter((note) => note.pass === name).map(remark), ...rows]),
  ];
}

/** @param {Subject} subject */
function passesView({columns}) {
  const view = sideBySide(columns, ({story}) => {
    const {passes} = story.history;
    const options = passes.map(({name, steps}) => html(`div.pass.${steps ? 'changed' : ''}`,
        {role: 'option', title: steps ? 'Changed the function' : 'No change'}, name));
    const list = html('div.passes', {role: 'listbox', tabindex: 0, 'aria-label': 'Passes'}, passes.flatMap(
        ({stage}, pass) => [stage !== passes[pass - 1]?.stage && html('h4', {role: 'none'}, stage), options[pass]]));
    const details = html('div.grow');
    /** @param {HTMLElement} option */
    const choose = (option) => {
      markSelected(option);
      details.replaceChildren(...passDetails(story, options.indexOf(option)));
    };
    selectable(list, choose);
    queueMicrotask(() => choose(options[Math.max(0, passes.findIndex(({steps}, pass) => pass > 0 && steps))]));
    return [html('div.split', {}, list, details)];
  });
  view.classList.add('full');
  return view;
}

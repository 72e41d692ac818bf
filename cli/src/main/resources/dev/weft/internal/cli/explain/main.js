// The frame: the list of functions, the tabs and the keys. The address holds the function and the view, as
// #view/function, so that links and the Back button work.

/** @type {{id: string, title: string, draw: (subject: Subject) => Element}[]} */
const VIEWS = [
  {id: 'source', title: 'Source', draw: sourceView},
  {id: 'loops', title: 'Loops', draw: loopsView},
  {id: 'flow', title: 'Control flow', draw: flowView},
  {id: 'ranges', title: 'Live ranges', draw: rangesView},
  {id: 'passes', title: 'Passes', draw: passesView},
];

class Frame {
  /** @param {Index} index */
  constructor(index) {
    this.index = index;
    this.entry = index.functions.find((entry) => entry.pipelined) ?? index.functions[0];
    this.view = 0;
    /** Counts drawings, so that one whose data comes late does not replace a newer one. */
    this.drawings = 0;
    this.options = index.functions.map(({name, loops, pipelined}) => html('div.function', {role: 'option', title: name},
        html('span', {}, name), loops > 0 && html(`span.badge.${pipelined ? 'pipelined' : ''}`,
            {title: count(loops, 'loop') + (pipelined ? ', pipelined' : '')}, `↻ ${loops}`)));
    this.tabs = VIEWS.map(({title}, view) => fill(button('button', title, () => this.go(view)), [], {role: 'tab'}, []));
    byId('functions').append(...this.options);
    byId('tabs').append(...this.tabs);
    selectable(byId('functions'), (option) => this.go(this.view, index.functions[this.options.indexOf(option)]));
    byId('filter').addEventListener('input', () => this.filter());
    document.addEventListener('keydown', (event) => this.press(event));
    window.addEventListener('popstate', () => this.follow());
  }

  /** Shows what the address names. */
  follow() {
    const [view, name] = location.hash.slice(1).split('/');
    this.view = Math.max(0, VIEWS.findIndex(({id}) => id === view));
    this.entry = this.index.functions.find((entry) => encodeURIComponent(entry.name) === name) ?? this.entry;
    return this.draw();
  }

  /**
   * @param {number} view
   * @param {Entry} entry
   * @param {Place} [wanted]
   */
  go(view, entry = this.entry, wanted) {
    [this.view, this.entry] = [view, entry];
    history.pushState(null, '', `#${VIEWS[view].id}/${encodeURIComponent(entry.name)}`);
    return this.draw(wanted);
  }

  /** @param {Place} [wanted] */
  async draw(wanted) {
    const {entry, view, index} = this;
    const turn = ++this.drawings;
    const panel = byId('view');
    fill(panel, [], {'aria-busy': true, 'aria-label': VIEWS[view].title}, []);
    byId('function').textContent = entry.name;
    markSelected(this.options[index.functions.indexOf(entry)]);
    this.tabs.forEach((tab, each) => fill(tab, [], {'aria-selected': each === view, tabindex: each === view ? 0 : -1}, []));
    /** @type {Column[]} */
    const columns = await Promise.all(Object.entries(entry.parcels).map(async ([profile, number]) =>
      ({profile: index.profiles[Number(profile)], story: await parcel(number)})));
    const files = new Set(placesOf(entry, columns).map((place) => place.file));
    /** @type {Sources} */
    const sources = new Map();
    for (const source of index.sources.filter(({name}) => files.has(name))) {
      sources.set(source.name, await parcel(source.parcel));
    }
    if (turn === this.drawings) {
      panel.replaceChildren(VIEWS[view].draw({entry, columns, sources, wanted, reveal: (place) => this.go(0, entry, place)}));
      panel.setAttribute('aria-busy', 'false');
      if (wanted) {
        /** @type {HTMLElement | null} */ (panel.querySelector('.listing'))?.focus();
      }
    }
  }

  filter() {
    const text = /** @type {HTMLInputElement} */ (byId('filter')).value.toLowerCase();
    this.index.functions.forEach(({name}, each) => this.options[each].hidden = !name.toLowerCase().includes(text));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const action = this.keysAt(/** @type {Element} */ (event.target))[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }

  /**
   * @param {Element} focus
   * @returns {Record<string, () => void>}
   */
  keysAt(focus) {
    const functions = byId('functions');
    if (focus.id === 'filter') {
      const takeFirst = () => {
        functions.focus();
        stepThrough(functions, -Infinity);
      };
      return {Enter: takeFirst, ArrowDown: takeFirst};
    }
    /** @param {number} step */
    const turnTab = (step) => () => {
      this.go((this.view + step + VIEWS.length) % VIEWS.length);
      this.tabs[this.view].focus();
    };
    return focus instanceof HTMLSelectElement ? {} : {
      ...Object.fromEntries(VIEWS.map((_, view) => [view + 1, () => this.go(view)])),
      ...focus.closest('#tabs') ? {ArrowLeft: turnTab(-1), ArrowRight: turnTab(1)} : {},
      '/': () => /** @type {HTMLInputElement} */ (byId('filter')).select(),
      j: () => stepThrough(functions, 1),
      k: () => stepThrough(functions, -1),
      t: switchTheme,
    };
  }
}

function switchTheme() {
  const {dataset} = document.documentElement;
  const dark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = dark ? 'light' : 'dark';
}

parcel('index').then((/** @type {Index} */ index) => {
  document.title = `${index.file} · weft explain`;
  byId('file').textContent = index.file;
  byId('flags').textContent = [...index.flags, ...index.profiles.map(({name}) => `--profile=${name}`)].join(' ');
  byId('theme').addEventListener('click', switchTheme);
  if (index.functions.length) {
    return new Frame(index).follow();
  }
  fill(byId('view'), [], {'aria-busy': false}, [html('p.empty', {}, 'This file compiles to no function.')]);
  return undefined;
});

// Builds elements. Strings always become text nodes: nothing on this page is parsed as markup.

/**
 * @typedef {Node | string | false | undefined} Child
 * @typedef {Record<string, string | number | boolean>} Attributes
 */

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {string[]} classes
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function fill(element, classes, attributes, children) {
  element.classList.add(...classes.filter(Boolean));
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  children.flat().forEach((child) => child && element.append(typeof child === 'string' ? visible(child) : child));
  return element;
}

/**
 * Spells out the characters that would reorder a line or not show at all, so that source reads as the compiler read it.
 * @param {string} text
 */
function visible(text) {
  return text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g,
      (character) => `<U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}>`);
}

/**
 * @param {string} selector a tag and classes, as in "div.card.wide"
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function html(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split('.');
  return fill(document.createElement(tag), classes, attributes, children);
}

/**
 * @param {string} selector
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function svg(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split('.');
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), classes, attributes, children);
}

/**
 * A drawing in a box that scrolls, by keyboard too.
 * @param {'plain' | 'fitted' | 'graph'} style a fitted one shrinks to its box, and a graph is centred
 * @param {string} label
 * @param {number} width
 * @param {number} height
 * @param {(Child | Child[])[]} children
 */
function drawing(style, label, width, height, ...children) {
  return html(`div.drawing.${style}`, {tabindex: 0, role: 'img', 'aria-label': label},
      svg('svg', {width, height, viewBox: `0 0 ${width} ${height}`}, ...children));
}

/**
 * @param {string} selector
 * @param {string} text
 * @param {() => void} action
 */
function button(selector, text, action) {
  const element = html(selector, {type: 'button'}, text);
  element.addEventListener('click', action);
  return element;
}

/**
 * A labelled drop-down list. It calls `choose` at once, and on each change.
 * @param {string} label
 * @param {string[]} options
 * @param {number} first
 * @param {(index: number) => void} choose
 */
function chooser(label, options, first, choose) {
  const list = /** @type {HTMLSelectElement} */ (html('select', {}, options.map((text) => html('option', {}, text))));
  list.selectedIndex = first;
  list.addEventListener('change', () => choose(list.selectedIndex));
  choose(first);
  return html('label.chooser', {}, label, list);
}

/**
 * @param {string} title
 * @param {string} caption
 * @param {(Child | Child[])[]} children
 */
function figure(title, caption, ...children) {
  return html('figure', {}, html('figcaption', {}, html('b', {}, title), caption), ...children);
}

/**
 * One card for each profile, side by side.
 * @param {Column[]} columns
 * @param {(column: Column) => Child[]} content
 */
function sideBySide(columns, content) {
  return html('div.columns', {}, columns.map((column) => html('section.card', {},
      html('h3', {}, column.profile.name, html('small', {}, column.profile.description)), content(column))));
}

/** @param {Note} note */
function remark(note) {
  return html(`div.remark.${note.applied ? 'applied' : 'missed'}`, {},
      html('span.tag', {}, `${note.applied ? '✓' : '–'} ${note.pass}`), html('span', {}, note.message));
}

/**
 * @param {number} number
 * @param {string} noun
 */
function count(number, noun) {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

/**
 * @param {string} text
 * @param {number} length
 */
function clipped(text, length) {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** @param {number[]} numbers */
function greatest(numbers) {
  return numbers.reduce((most, number) => Math.max(most, number), 0);
}

/** @param {number} length */
function upTo(length) {
  return Array.from({length}, (_, index) => index);
}

/**
 * Makes a list's options selectable by click, and by the arrow keys, Page Up and Down, Home and End.
 * @param {HTMLElement} list
 * @param {(option: HTMLElement) => void} choose
 */
function selectable(list, choose) {
  list.addEventListener('click', (event) => {
    const option = /** @type {Element} */ (event.target).closest('[role=option]');
    if (option instanceof HTMLElement) {
      choose(option);
    }
  });
  list.addEventListener('keydown', (event) => {
    const step = {ArrowDown: 1, ArrowUp: -1, PageDown: 15, PageUp: -15, End: Infinity, Home: -Infinity}[event.key];
    if (step) {
      event.preventDefault();
      stepThrough(list, step);
    }
  });
}

/**
 * @param {HTMLElement} list
 * @param {number} step
 */
function stepThrough(list, step) {
  const options = /** @type {HTMLElement[]} */ ([...list.querySelectorAll('[role=option]:not([hidden])')]);
  const current = options.findIndex((option) => option.getAttribute('aria-selected') === 'true');
  options[Math.max(0, Math.min(options.length - 1, current + step))]?.click();
}

let optionsNamed = 0;

/**
 * Makes an option the selected one of its list.
 * @param {HTMLElement} option
 */
function markSelected(option) {
  const list = option.closest('[role=listbox]');
  list?.querySelector('[aria-selected=true]')?.setAttribute('aria-selected', 'false');
  option.setAttribute('aria-selected', 'true');
  option.id ||= `option-${optionsNamed++}`;
  list?.setAttribute('aria-activedescendant', option.id);
  option.scrollIntoView({block: 'nearest'});
}

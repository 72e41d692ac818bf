// Lines of code: their colours, and listings that stay quick with tens of thousands of them.

const C_WORDS = 'auto break case char const continue default do double else enum extern float for goto if inline int '
    + 'long register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while';

/** For each language, a pattern whose groups are comments, strings, keywords, names and numbers. */
const SYNTAX = {
  c: new RegExp(String.raw`(\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*(?:\s.*|\/)?$)|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')`
      + String.raw`|(^\s*#\s*\w+|\b(?:${C_WORDS.replaceAll(' ', '|')})\b)|(\b\w+(?=\())|(\b\d[\w.]*)`, 'g'),
  assembly: /(^\s+\..*)|("(?:\\.|[^"\\])*")|(^\s+[a-z][\w.]*)|(^\S+:|\.L[\w.]+)|((?<![\w.])[#$]?-?\d\w*)/g,
  ir: /( \[(?:type|field|align|nsw|nuw)[^\]]*\]| from \[.*)|("(?:\\.|[^"\\])*")|((?<=^ +|= )[a-z][\w.-]*\b(?!:))|(^\S+:|@[\w.]+)|((?<![\w.%])-?\d[\w.]*)/g,
};
const TOKEN_CLASSES = ['comment', 'string', 'keyword', 'name', 'number'];
const LONGEST_COLOURED_LINE = 500;
const ROWS_PER_CHUNK = 100;
const CHUNKS_DRAWN_AT_ONCE = 20;

/**
 * @param {string} line
 * @param {RegExp} syntax
 */
function coloured(line, syntax) {
  const code = html('code');
  let done = 0;
  for (const match of line.length > LONGEST_COLOURED_LINE ? [] : line.matchAll(syntax)) {
    const kind = TOKEN_CLASSES[match.slice(1).findIndex((group) => group !== undefined)];
    code.append(visible(line.slice(done, match.index)), html(`span.${kind}`, {}, match[0]));
    done = (match.index ?? 0) + match[0].length;
  }
  code.append(visible(line.slice(done)));
  return code;
}

/**
 * A box of rows that scrolls. In a long one, the browser lays out only the chunks that are in sight.
 * @param {Attributes} attributes
 * @param {Element[]} rows
 */
function listing(attributes, rows) {
  const chunks = upTo(Math.ceil(rows.length / ROWS_PER_CHUNK));
  return html('div.listing', {tabindex: 0, ...attributes}, chunks.map((chunk) => html(
      chunks.length > CHUNKS_DRAWN_AT_ONCE ? 'div.chunk.lazy' : 'div.chunk', {role: 'none'},
      rows.slice(chunk * ROWS_PER_CHUNK, (chunk + 1) * ROWS_PER_CHUNK))));
}

/**
 * Rows for the items near those that matter. Each other stretch is a button, which opens a part of it.
 * @param {boolean[]} matters
 * @param {number} context how many items to show around one that matters
 * @param {(index: number) => Element[]} rowsOf
 */
function folded(matters, context, rowsOf) {
  const shown = matters.map(() => false);
  matters.forEach((wanted, index) => wanted && shown.fill(true, Math.max(0, index - context), index + context + 1));

  /** @type {(from: number, to: number) => Element[]} */
  const fold = (from, to) => {
    const opener = button('button.fold', `⋯ ${count(to - from, 'line')}`, () => {
      const end = Math.min(to, from + 10 * ROWS_PER_CHUNK);
      /** @type {HTMLElement | null} */ (opener.closest('.listing'))?.focus();
      opener.replaceWith(...upTo(end - from).flatMap((index) => rowsOf(from + index)), ...fold(end, to));
    });
    return from < to ? [opener] : [];
  };

  /** @type {Element[]} */
  const rows = [];
  for (let index = 0; index < shown.length;) {
    const next = shown.indexOf(true, index);
    const end = next < 0 ? shown.length : next;
    if (end - index > context) {
      rows.push(...fold(index, end));
      index = end;
    } else {
      rows.push(...rowsOf(index++));
    }
  }
  return rows;
}

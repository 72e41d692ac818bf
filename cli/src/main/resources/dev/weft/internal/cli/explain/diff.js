// Compares two texts by lines, as patience diff does: lines that occur once in each text are matched where their order
// agrees, and the stretches between them are compared in turn. A small stretch gets a longest common subsequence.

/** @typedef {{mark: ' ' | '+' | '-', text: string}} DiffLine */

const LARGEST_EXACT_TABLE = 250000;

/**
 * The longest chain of unique lines that both texts have in the same order, as pairs of indexes.
 * @param {string[]} left
 * @param {string[]} right
 */
function uniqueMatches(left, right) {
  const [inLeft, inRight] = [left, right].map((lines) => {
    const places = new Map();
    lines.forEach((line, index) => places.set(line, places.has(line) ? -1 : index));
    return places;
  });
  /** @typedef {{pair: number[], before?: Link}} Link */
  /** @type {Link[]} By length: the chain that ends earliest. */
  const chains = [];
  left.forEach((line, index) => {
    const other = inRight.get(line) ?? -1;
    if (inLeft.get(line) >= 0 && other >= 0) {
      let length = chains.length;
      while (length > 0 && chains[length - 1].pair[1] > other) {
        length--;
      }
      chains[length] = {pair: [index, other], before: chains[length - 1]};
    }
  });
  const pairs = [];
  for (let link = chains.pop(); link; link = link.before) {
    pairs.push(link.pair);
  }
  return pairs.reverse();
}

/**
 * @param {string[]} left
 * @param {string[]} right
 */
function commonSubsequence(left, right) {
  const longest = upTo(left.length + 1).map(() => new Uint16Array(right.length + 1));
  for (let i = left.length - 1; i >= 0; i--) {
    for (let j = right.length - 1; j >= 0; j--) {
      longest[i][j] = left[i] === right[j] ? longest[i + 1][j + 1] + 1 : Math.max(longest[i + 1][j], longest[i][j + 1]);
    }
  }
  const pairs = [];
  for (let i = 0, j = 0; i < left.length && j < right.length;) {
    if (left[i] === right[j]) {
      pairs.push([i++, j++]);
    } else if (longest[i + 1][j] >= longest[i][j + 1]) {
      i++;
    } else {
      j++;
    }
  }
  return pairs;
}

/**
 * @param {string[]} left
 * @param {string[]} right
 * @returns {number[][]} ascending pairs of indexes of equal lines
 */
function matches(left, right) {
  if (left.length * right.length <= LARGEST_EXACT_TABLE) {
    return commonSubsequence(left, right);
  }
  const anchors = uniqueMatches(left, right);
  if (!anchors.length) {
    // Nothing is unique in the whole, but something may be in each half.
    const [i, j] = [left.length >> 1, right.length >> 1];
    return [...matches(left.slice(0, i), right.slice(0, j)),
      ...matches(left.slice(i), right.slice(j)).map((pair) => [pair[0] + i, pair[1] + j])];
  }
  return [[-1, -1], ...anchors].flatMap(([i, j], index) => {
    const [endI, endJ] = anchors[index] ?? [left.length, right.length];
    const between = matches(left.slice(i + 1, endI), right.slice(j + 1, endJ));
    return [...between.map((pair) => [pair[0] + i + 1, pair[1] + j + 1]), ...anchors.slice(index, index + 1)];
  });
}

/**
 * Both texts in one. Lines that differ only in the numbers of IR values and blocks count as equal, since the printer
 * numbers those afresh each time.
 * @param {string[]} before
 * @param {string[]} after
 */
function diff(before, after) {
  /** @param {string} line */
  const shape = (line) => /^( {4}|b\d+: from)/.test(line) ? line
      : line.replace(/(%|\bb)\d+\b/g, '$1').replace(/(%\w+|\b[a-z]\w*)\.\d+\b/g, '$1');
  /** @type {DiffLine[]} */
  const lines = [];
  let [i, j] = [0, 0];
  for (const [nextI, nextJ] of [...matches(before.map(shape), after.map(shape)), [before.length, after.length]]) {
    before.slice(i, nextI).forEach((text) => lines.push({mark: '-', text}));
    after.slice(j, nextJ).forEach((text) => lines.push({mark: '+', text}));
    after.slice(nextJ, nextJ + 1).forEach((text) => lines.push({mark: ' ', text}));
    [i, j] = [nextI + 1, nextJ + 1];
  }
  return lines;
}

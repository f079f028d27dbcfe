// Small helpers for text and for the document. A label only ever becomes a text node, never markup.

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const control = (id) => /** @type {HTMLInputElement} */ (element(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(string | Node)[]} children
 */
export function make(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {number} n */
export const digits = (n) => n.toLocaleString("en");

/** @type {(n: number, one: string, many?: string) => string} */
export const count = (n, one, many = `${one}s`) => `${digits(n)} ${n === 1 ? one : many}`;

/** @param {number} n */
export const countVertices = (n) => count(n, "vertex", "vertices");

/** @type {(x: number, low: number, high: number) => number} */
export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

/** @param {string} text */
export const forShell = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * Counts the leading items that pass a test, which no later one does.
 * @param {number} length
 * @param {(index: number) => boolean} passes
 */
export function countLeading(length, passes) {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The columns of --keep. They are CSV, with a header and then a row for each edge, and are unpacked when first wanted.

import { unpackText } from "./data.js";

/** @type {Promise<{text: string, starts: number[]}> | undefined} */
let keptTable;

async function loadKept() {
  const text = await unpackText("kept");
  const starts = [0];
  let isQuoted = false;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') isQuoted = !isQuoted;
    else if (text[at] === "\n" && !isQuoted) starts.push(at + 1);
  }
  return { text, starts };
}

/** @param {string} row with its newline */
function splitRow(row) {
  const fields = [...row.matchAll(/("(?:[^"]+|"")*"|[^,\n]*)[,\n]/gy)].map((match) => match[1]);
  return fields.map((field) => (field.startsWith('"') ? field.slice(1, -1).replaceAll('""', '"') : field));
}

/**
 * Returns the name and the value of each kept column of an edge.
 * @param {number} edge
 * @returns {Promise<string[][]>}
 */
export async function keptOf(edge) {
  if (!document.getElementById("kept")) return [];
  const { text, starts } = await (keptTable ??= loadKept());
  const values = splitRow(text.slice(starts[edge + 1], starts[edge + 2]));
  return splitRow(text.slice(0, starts[1])).map((name, column) => [name, values[column]]);
}

// Reads what page.go has written into the page.

import { element } from "./words.js";

/**
 * @typedef {object} Scene
 * @property {string} notes
 * @property {string} command that cuts the forest, but for its weight; empty if the edges are not a forest to cut
 * @property {string[]} palette
 * @property {boolean} isWhole whether the page has every vertex and edge, beside the overview
 * @property {boolean} isMax
 * @property {boolean} isInteger whether weights are exact integers
 * @property {number} vertices
 * @property {number} width
 * @property {number} height
 * @property {number} worldWidth of 360 degrees on a map, and otherwise 0
 * @property {number} shown the level to start at
 * @property {[label: string, size: number, x: number, y: number, radius: number, colour: number,
 *   yieldsTo: number, yieldsAt: number, vertex: number][]} nodes
 * @property {[from: number, to: number, level: number][]} links
 * @property {[weight: string, clusters: number][]} levels
 */

/** @type {Scene} */
export const scene = JSON.parse(element("scene").textContent ?? "");

/**
 * Returns the bytes of a section, which is gzip in base64.
 * @param {string} id
 */
export function unpack(id) {
  const text = atob(element(id).textContent ?? "");
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/** @param {string} id */
export const unpackText = async (id) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(await unpack(id));

// Compares weights as mstx cut does: as float64, or exactly if they are integers.

import { scene } from "./data.js";
import { countLeading } from "./words.js";

/** @import { Lines } from "./lines.js" */

const decimalSyntax = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;

/** @param {string} text */
export const isWeight = (text) => decimalSyntax.test(text) && Number.isFinite(Number(text));

/**
 * Counts the weights, which are in the forest's order, that a cut joins.
 * @param {Lines} weights
 * @param {string} at
 * @param {boolean} withTies whether to count those that equal it
 */
export function countJoined(weights, at, withTies = true) {
  /** @type {(a: number | bigint, b: number | bigint) => boolean} */
  const joins = (a, b) => (a === b ? withTies : a > b === scene.isMax);
  if (!scene.isInteger) return countLeading(weights.length, (i) => joins(Number(weights.at(i)), Number(at)));

  const [, sign, whole, fraction, exponent = "0"] = decimalSyntax.exec(at) ?? [];
  const shift = Number(exponent) - fraction.length;
  const limit = BigInt(sign + whole + fraction) * 10n ** BigInt(Math.max(shift, 0));
  const scale = 10n ** BigInt(Math.max(-shift, 0));
  return countLeading(weights.length, (i) => joins(BigInt(weights.at(i)) * scale, limit));
}

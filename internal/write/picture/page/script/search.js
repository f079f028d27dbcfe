import { Lines } from "./lines.js";

export const mostMatches = 1000;

/**
 * Drops case and accents, however they are composed.
 * @param {string} text
 */
const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase().replaceAll("ς", "σ");

/** @type {Lines | undefined} */
let foldedLabels;

/**
 * Lists the labels that contain a query, the closest matches first.
 * @param {Lines} labels
 * @param {string} query
 */
export function findMatches(labels, query) {
  const wanted = fold(query.trim());
  if (wanted === "") return [];
  foldedLabels ??= new Lines(fold(labels.text));
  const whole = [labels.find(query), foldedLabels.find(wanted)].filter((line) => line !== null);
  return [...new Set([...whole, ...foldedLabels.containing(wanted, mostMatches)])].slice(0, mostMatches);
}

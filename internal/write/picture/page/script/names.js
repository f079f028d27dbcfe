// Writes labels beside their dots.

import { digits } from "./words.js";

/** @import { Camera } from "./camera.js" */
/** @import { Dot } from "./drawings.js" */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */

const mostNamed = 150;
const longestName = 25;

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

/**
 * Shortens a label to its two ends, or to where it differs from a rival that has the same ends.
 * @param {string} label
 * @param {string[]} rivals
 */
export function shortName(label, rivals = []) {
  const letters = [...label];
  if (letters.length <= longestName) return label;
  const shared = rivals.filter((rival) => rival !== label).map((rival) => [...rival].findIndex((letter, i) => letter !== letters[i]));
  if (shared.length === 0) return `${letters.slice(0, 12).join("")}…${letters.slice(-12).join("")}`;
  const from = Math.max(Math.max(...shared) - 12, 0);
  return `…${letters.slice(from, from + longestName - 2).join("")}…`;
}

/**
 * Names the marked dots, and all in view if they are few, wherever there is room.
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 * @param {Dot[]} marked
 */
export function paintNames(pen, camera, marked) {
  const visible = [...camera.drawing.dots.values()].filter((dot) => camera.shows(dot));
  const sparse = visible.length <= mostNamed ? visible : [];
  const named = [...new Set([...marked.filter((dot) => camera.shows(dot)).slice(0, 30), ...sparse])];
  const plainNames = named.map((dot) => shortName(dot.label));
  const taken = sparse.map((dot) => {
    const { x, y } = camera.onScreen(dot);
    const radius = camera.radiusOf(dot);
    return { left: x - radius, top: y - radius, width: 2 * radius, height: 2 * radius };
  });
  named.forEach((dot, i) => {
    const rivals = named.filter((_, other) => plainNames[other] === plainNames[i]).map((rival) => rival.label);
    const text = shortName(dot.label, rivals) + (dot.size > 1 ? ` +${digits(dot.size - 1)}` : "");
    const boxes = boxesBeside(camera, dot, pen.measureText(text).width + 6);
    const box = boxes.find((wanted) => !taken.some((other) => overlap(wanted, other))) ?? (dot === marked[0] ? boxes[0] : null);
    if (box) {
      taken.push(box);
      pen.strokeText(text, box.left + 3, box.top + 11);
      pen.fillText(text, box.left + 3, box.top + 11);
    }
  });
}

/**
 * @param {Camera} camera
 * @param {Dot} dot
 * @param {number} width
 * @returns {Box[]} those that are wholly in view
 */
function boxesBeside(camera, dot, width) {
  const height = 14;
  const { x, y } = camera.onScreen(dot);
  const offset = camera.radiusOf(dot) + 5;
  return [
    { left: x - width / 2, top: y - offset - height, width, height },
    { left: x - width / 2, top: y + offset, width, height },
    { left: x + offset, top: y - height / 2, width, height },
    { left: x - offset - width, top: y - height / 2, width, height },
  ].filter((box) => box.left >= 0 && box.top >= 0 && box.left + width <= camera.width && box.top + height <= camera.height);
}

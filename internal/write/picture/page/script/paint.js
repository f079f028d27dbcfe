// Puts a drawing on the canvas.

import { paintNames } from "./names.js";
import { clamp, element } from "./words.js";

/** @import { Camera } from "./camera.js" */
/** @import { Dot } from "./drawings.js" */

export const canvas = /** @type {HTMLCanvasElement} */ (element("canvas"));
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @param {string} name */
const themed = (name) => getComputedStyle(document.body).getPropertyValue(name);

/**
 * @param {Camera} camera
 * @param {{selected?: Dot, matches: Dot[]}} marks
 */
export function paint(camera, { selected, matches }) {
  const { dots, links } = camera.drawing;
  const grey = themed("--alone");
  const thickness = clamp((60 / Math.sqrt(dots.size)) * Math.sqrt(camera.scale), 1, 2.2);
  canvas.width = camera.width * devicePixelRatio; // which clears it
  canvas.height = camera.height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.globalAlpha = matches.length > 0 ? 0.35 : 1;
  for (const { from, to, isCut } of links) {
    pen.strokeStyle = isCut ? grey : (from.colour ?? grey);
    pen.lineWidth = isCut ? thickness / 2 : thickness;
    paintLink(camera, from, to);
  }
  for (const dot of dots.values()) paintDot(camera, dot, 0, grey);

  const marked = selected ? [selected, ...matches] : matches;
  pen.globalAlpha = 1;
  pen.strokeStyle = themed("--ink");
  for (const dot of marked) {
    pen.lineWidth = dot === selected ? 3 : 1.25;
    paintDot(camera, dot, 2, grey);
    pen.stroke();
  }
  pen.font = "12px system-ui, sans-serif";
  pen.lineWidth = 3;
  pen.lineJoin = "round";
  pen.strokeStyle = themed("--ground");
  pen.fillStyle = themed("--ink");
  paintNames(pen, camera, marked);
}

/** @type {(camera: Camera, dot: Dot, extra: number, grey: string) => void} */
function paintDot(camera, dot, extra, grey) {
  const { x, y } = camera.onScreen(dot);
  pen.fillStyle = dot.colour ?? grey;
  pen.beginPath();
  pen.arc(x, y, camera.radiusOf(dot) + extra, 0, 2 * Math.PI);
  pen.fill();
}

/**
 * A link that goes round the back of a map leaves by both sides.
 * @type {(camera: Camera, from: Dot, to: Dot) => void}
 */
function paintLink(camera, from, to) {
  const { worldWidth } = camera.drawing;
  const goesRound = worldWidth > 0 && Math.abs(from.x - to.x) > worldWidth / 2;
  const around = goesRound ? Math.sign(from.x - to.x) * worldWidth * camera.scale : 0;
  const a = camera.onScreen(from);
  const b = camera.onScreen(to);
  pen.beginPath();
  pen.moveTo(a.x, a.y);
  pen.lineTo(b.x + around, b.y);
  if (goesRound) {
    pen.moveTo(b.x, b.y);
    pen.lineTo(a.x - around, a.y);
  }
  pen.stroke();
}

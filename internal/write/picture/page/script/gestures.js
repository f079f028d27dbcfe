// Turns the mouse, fingers and keys into moves of the camera.

import { canvas } from "./paint.js";
import { element } from "./words.js";

/** @import { Camera, Spot } from "./camera.js" */
/** @import { Dot } from "./drawings.js" */

/**
 * @typedef {object} Viewer
 * @property {Camera} camera
 * @property {() => void} moved
 * @property {(dot: Dot | null) => void} hover
 * @property {(dot: Dot) => void} pick
 */

/** @param {MouseEvent} event */
function spotOf(event) {
  const corner = canvas.getBoundingClientRect();
  return { x: event.clientX - corner.left, y: event.clientY - corner.top };
}

/** @type {(a: Spot, b: Spot) => number} */
const apart = (a, b) => Math.max(Math.hypot(a.x - b.x, a.y - b.y), 1);

/**
 * A finger is wider than a pointer, and wanders as it presses.
 * @param {PointerEvent} event
 */
const leewayOf = (event) => (event.pointerType === "touch" ? { reach: 24, wander: 12 } : { reach: 8, wander: 4 });

/** @param {Viewer} viewer */
export function followPointers(viewer) {
  /** @type {Map<number, Spot>} */
  const pressed = new Map(); // one drags, and two pinch
  let isTap = false;
  canvas.addEventListener("pointerdown", (event) => {
    pressed.set(event.pointerId, spotOf(event));
    isTap = pressed.size === 1 && event.button === 0;
  });
  addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  addEventListener("pointerup", (event) => {
    const spot = pressed.get(event.pointerId);
    const dot = spot && isTap ? viewer.camera.dotNear(spot, leewayOf(event).reach) : null;
    pressed.delete(event.pointerId);
    if (dot) viewer.pick(dot);
  });
  // The click that follows a tap would land on the panel that the tap has just opened.
  canvas.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
  addEventListener("pointermove", (event) => {
    const now = spotOf(event);
    const before = pressed.get(event.pointerId);
    if (!before) {
      viewer.hover(event.target === canvas ? viewer.camera.dotNear(now, leewayOf(event).reach) : null);
      return;
    }
    isTap &&= apart(now, before) < leewayOf(event).wander;
    if (isTap) return;
    pressed.set(event.pointerId, now);
    const other = [...pressed.values()].find((spot) => spot !== now);
    if (other) viewer.camera.zoomBy(apart(now, other) / apart(before, other), other);
    else viewer.camera.pan(now.x - before.x, now.y - before.y);
    viewer.moved();
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
    viewer.camera.zoomBy(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), spotOf(event)); // a pinch on a trackpad sets ctrlKey
    viewer.moved();
  }, { passive: false });
  canvas.addEventListener("dblclick", (event) => {
    viewer.camera.zoomBy(2, spotOf(event));
    viewer.moved();
  });
}

/** @param {Viewer} viewer */
export function followKeys(viewer) {
  /** @type {Record<string, (camera: Camera) => void>} */
  const moves = {
    "+": (camera) => camera.zoomBy(1.6),
    "=": (camera) => camera.zoomBy(1.6),
    "-": (camera) => camera.zoomBy(1 / 1.6),
    "0": (camera) => camera.fit(),
    "/": () => element("search").focus(),
    ArrowLeft: (camera) => camera.pan(60, 0),
    ArrowRight: (camera) => camera.pan(-60, 0),
    ArrowUp: (camera) => camera.pan(0, 60),
    ArrowDown: (camera) => camera.pan(0, -60),
  };
  /** @param {string} key */
  const move = (key) => {
    moves[key](viewer.camera);
    viewer.moved();
  };
  addEventListener("keydown", (event) => {
    const scrollsPanel = event.key.startsWith("Arrow") && element("panel").contains(document.activeElement);
    const isTyped = event.target instanceof HTMLInputElement && event.target.type !== "range";
    const isTaken = isTyped || event.defaultPrevented || scrollsPanel || event.ctrlKey || event.metaKey || event.altKey;
    if (!isTaken && moves[event.key]) {
      event.preventDefault();
      move(event.key);
    }
  });
  for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["fit", "0"]]) element(id).addEventListener("click", () => move(key));
}

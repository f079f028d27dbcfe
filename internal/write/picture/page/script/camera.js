import { clamp } from "./words.js";

/** @import { Dot, Drawing } from "./drawings.js" */
/** @typedef {{x: number, y: number}} Spot */

/** Camera is the part of a drawing that is in view. It is kept as a centre and a zoom, which survive a change of size. */
export class Camera {
  centre = { x: 0, y: 0 };
  zoom = 1; // where 1 shows everything
  width = 1;
  height = 1;

  /** @param {Drawing} drawing */
  constructor(drawing) {
    this.drawing = drawing;
    this.fit();
  }

  get scale() {
    const largestFit = 1.6;
    return this.zoom * Math.min(this.width / this.drawing.width, this.height / this.drawing.height, largestFit);
  }

  fit() {
    this.centre = { x: this.drawing.width / 2, y: this.drawing.height / 2 };
    this.zoom = 1;
  }

  /** @param {Spot} spot in the drawing */
  onScreen({ x, y }) {
    return { x: (x - this.centre.x) * this.scale + this.width / 2, y: (y - this.centre.y) * this.scale + this.height / 2 };
  }

  /** @param {Dot} dot */
  shows(dot) {
    const { x, y } = this.onScreen(dot);
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  /**
   * Dots grow more slowly than the space between them, so zooming in pulls a crowd apart.
   * @param {Dot} dot
   */
  radiusOf(dot) {
    return dot.radius * Math.min(this.scale, Math.sqrt(this.scale), Math.max(2, 7 / dot.radius));
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.centre = { x: this.centre.x - right / this.scale, y: this.centre.y - down / this.scale };
  }

  /**
   * Keeps a spot of the screen where it is.
   * @param {number} factor
   * @param {Spot} spot
   */
  zoomBy(factor, spot = { x: this.width / 2, y: this.height / 2 }) {
    this.pan(this.width / 2 - spot.x, this.height / 2 - spot.y);
    this.zoom = clamp(this.zoom * factor, 0.5, 5000);
    this.pan(spot.x - this.width / 2, spot.y - this.height / 2);
  }

  /**
   * Comes near enough to a dot that the labels around it can be read.
   * @param {Dot} dot
   */
  goTo(dot) {
    this.zoom = Math.max(this.zoom, Math.sqrt(this.drawing.dots.size / 60));
    if (this.zoom > 1) this.centre = { x: dot.x, y: dot.y };
  }

  /**
   * @param {Spot} spot on the screen
   * @param {number} reach in pixels, beyond a dot's edge
   */
  dotNear(spot, reach) {
    let nearest = null;
    let least = reach;
    for (const dot of this.drawing.dots.values()) {
      const { x, y } = this.onScreen(dot);
      const distance = Math.hypot(x - spot.x, y - spot.y) - this.radiusOf(dot);
      if (distance < least) {
        nearest = dot;
        least = distance;
      }
    }
    return nearest;
  }
}

// The controls that choose where the forest is cut.

import { goToAddress } from "./address.js";
import { scene } from "./data.js";
import { countJoined, isWeight } from "./weights.js";
import { clamp, control, count, digits, element } from "./words.js";

/** @import { Lines } from "./lines.js" */

export class CutControls {
  #joined = 0;

  /**
   * @param {Lines} stops the weights of all the edges if the page has them, and otherwise those of the overview's levels
   * @param {(at: string) => void} preview shows a cut while the slider is being dragged
   */
  constructor(stops, preview) {
    const slider = control("slider");
    const typed = control("weight");
    // The last stops join the largest clusters, so they get more of the slider's length.
    const slidTo = () => stops.at(Math.round((stops.length - 1) * (1 - (1 - slider.valueAsNumber) ** 2)));
    this.stops = stops;
    element("cut").hidden = stops.length === 0 || scene.command === "";
    slider.addEventListener("input", () => preview(slidTo()));
    slider.addEventListener("change", () => goToAddress({ at: slidTo() }));
    slider.addEventListener("keydown", (event) => {
      const page = Math.ceil(stops.length / 20);
      const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -page, PageUp: page }[event.key];
      if (step) {
        event.preventDefault();
        this.#step(step);
      }
    });
    element("fewer-joins").addEventListener("click", () => this.#step(-1));
    element("more-joins").addEventListener("click", () => this.#step(1));
    typed.addEventListener("input", () => typed.setCustomValidity(""));
    typed.addEventListener("change", () => {
      const at = typed.value.trim();
      typed.setCustomValidity(isWeight(at) ? "" : "Type a number, like 0.95 or 1e-5.");
      if (typed.reportValidity()) goToAddress({ at });
    });
  }

  /** @param {number} step in stops, though it always reaches another weight if there is one */
  #step(step) {
    let stop = Math.max(this.#joined - 1 + step, 0);
    const isTied = () => this.stops.at(stop) === this.stops.at(this.#joined - 1);
    while (step < 0 && stop > 0 && isTied()) stop--;
    goToAddress({ at: this.stops.at(clamp(stop, 0, this.stops.length - 1)) });
  }

  /**
   * Shows a cut, and returns how many of the stops it joins.
   * @param {string} at
   */
  show(at) {
    const { stops } = this;
    const joined = stops.length > 0 ? countJoined(stops, at) : 0;
    const clusters = this.#describe(joined, at);
    this.#joined = joined;
    control("weight").value = at;
    control("weight").setCustomValidity("");
    element("clusters").textContent = clusters;
    element("command").textContent = scene.command + at;
    // A button that was truly disabled would drop the focus.
    element("fewer-joins").setAttribute("aria-disabled", String(joined === 0 || stops.at(joined - 1) === stops.at(0)));
    element("more-joins").setAttribute("aria-disabled", String(joined === stops.length));
    if (!control("slider").matches(":active")) {
      control("slider").valueAsNumber = 1 - Math.sqrt(1 - Math.max(joined - 1, 0) / Math.max(stops.length - 1, 1));
    }
    control("slider").setAttribute("aria-valuetext", `${at}, ${clusters}`);
    return joined;
  }

  /**
   * @param {number} joined
   * @param {string} at
   */
  #describe(joined, at) {
    if (scene.isWhole || joined === 0) return count(scene.vertices - joined, "cluster");
    const [, most] = scene.levels[joined - 1];
    // Between two levels, the page knows only that the edges of the later are not yet joined.
    const fewest = countJoined(this.stops, at, false) < joined || joined === scene.levels.length ? most : scene.levels[joined][1] + 1;
    return fewest === most ? count(most, "cluster") : `${digits(fewest)} to ${count(most, "cluster")}`;
  }
}

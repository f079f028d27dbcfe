// Joins the parts: it shows whatever the address asks for.

import { goToAddress, goToFragment, readAddress } from "./address.js";
import { Camera } from "./camera.js";
import { CutControls } from "./cut.js";
import { scene } from "./data.js";
import { drawCluster, drawOverview, mostInCluster } from "./drawings.js";
import { Forest } from "./forest.js";
import { followKeys, followPointers } from "./gestures.js";
import { Lines } from "./lines.js";
import { canvas, paint } from "./paint.js";
import { fillPanel, showElsewhere, showMatches, showVertex } from "./panel.js";
import { findMatches, mostMatches } from "./search.js";
import { countJoined, isWeight } from "./weights.js";
import { clamp, control, count, countVertices, digits, element } from "./words.js";

/** @import { Dot } from "./drawings.js" */

element("title").textContent = document.title;
element("notes").textContent = scene.notes;

const wholeForest = scene.isWhole ? await Forest.load() : null;
const allLabels = wholeForest?.labels ?? Lines.of(scene.nodes.map(([label]) => label));
const levelWeights = Lines.of(scene.levels.map(([weight]) => weight));
const cutControls = new CutControls(wholeForest?.weights ?? levelWeights, showAddress);
const overviewCamera = new Camera(drawOverview(allLabels, scene.shown));

const shown = {
  at: "",
  joined: 0,
  selected: /** @type {number | null} */ (null),
  picked: /** @type {number | null} */ (null), // in the picture itself, which should then stay still
  matches: /** @type {number[]} */ ([]),
  isListing: false, // whether the panel has the matches
};

const viewer = {
  camera: overviewCamera,

  moved() {
    const { camera } = this;
    camera.width = Math.max(canvas.clientWidth, 1);
    camera.height = Math.max(canvas.clientHeight, 1);
    const matches = shown.isListing ? shown.matches.flatMap((vertex) => camera.drawing.dots.get(vertex) ?? []) : [];
    element("tip").hidden = true;
    paint(camera, { selected: camera.drawing.dots.get(shown.selected ?? -1), matches });
  },

  /** @param {Dot | null} dot */
  hover(dot) {
    const tip = element("tip");
    tip.hidden = !dot;
    if (!dot) return;
    const { x, y } = this.camera.onScreen(dot);
    const own = wholeForest && scene.command ? `It is in a cluster of ${countVertices(wholeForest.clusterSize(dot.vertex, shown.joined))}.` : "";
    element("tip-name").textContent = dot.label;
    element("tip-detail").textContent = dot.size > 1 ? `${own} Its dot also stands for ${count(dot.size - 1, "other")}.` : own;
    tip.style.left = `${clamp(x + 14, 0, this.camera.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${y + 14 + tip.offsetHeight < this.camera.height ? y + 14 : y - 14 - tip.offsetHeight}px`;
  },

  /** @param {Dot} dot */
  pick(dot) {
    shown.picked = dot.vertex;
    goToAddress({ label: dot.label, view: this.camera === overviewCamera ? "" : "cluster" });
  },
};

/** @param {string} [at] in place of the address's */
function showAddress(at) {
  const address = readAddress();
  const before = { ...shown };
  const wanted = at ?? address.at;
  shown.at = isWeight(wanted) && scene.command ? wanted : (scene.levels[scene.shown]?.[0] ?? "0");
  shown.joined = cutControls.show(shown.at);
  shown.selected = address.label === "" ? null : allLabels.find(address.label);
  overviewCamera.drawing = drawOverview(allLabels, countJoined(levelWeights, shown.at) - 1);
  const isPartial = shown.selected !== null && wholeForest !== null && viewer.camera.drawing.dots.size >= mostInCluster;
  chooseCamera(address.view, shown.joined !== before.joined || (isPartial && shown.selected !== before.selected));
  element("overview").hidden = viewer.camera === overviewCamera;
  showPanel(address.label);
  viewer.moved(); // which measures the canvas beside the panel

  const dot = viewer.camera.drawing.dots.get(shown.selected ?? -1);
  const wasLookedUp = viewer.camera === overviewCamera && shown.picked !== shown.selected;
  if (dot && shown.selected !== before.selected && (wasLookedUp || !viewer.camera.shows(dot))) {
    viewer.camera.goTo(dot);
    viewer.moved();
  }
}

/**
 * @param {string} view
 * @param {boolean} isStale whether a cluster that is drawn must be drawn again
 */
function chooseCamera(view, isStale) {
  const { selected } = shown;
  if (!wholeForest || selected === null || (view === "" && overviewCamera.drawing.dots.has(selected))) {
    viewer.camera = overviewCamera;
  } else if (viewer.camera === overviewCamera || isStale || !viewer.camera.drawing.dots.get(selected)?.colour) {
    viewer.camera = new Camera(drawCluster(wholeForest, selected, shown.joined));
  }
}

/** @param {string} label that the address names */
function showPanel(label) {
  const query = control("search").value.trim();
  const notAll = `This page has only ${digits(allLabels.length)} of the ${digits(scene.vertices)} labels, so one may be missing.`;
  if (shown.isListing && shown.matches.length > 0) showMatches(allLabels, shown.matches);
  else if (shown.isListing && !wholeForest) showElsewhere(query, shown.at, notAll);
  else if (wholeForest && shown.selected !== null) showVertex(wholeForest, shown.selected, shown.joined, viewer.camera !== overviewCamera);
  else if (!wholeForest && label !== "") showElsewhere(label, shown.at, "The forest is too large for this page to have a vertex's own edges.");
  else if (label !== "" && !shown.isListing) fillPanel(label, "This forest has no such label.");
  else element("panel").hidden = true;
}

const countMatches = () => count(shown.matches.length, "match", "matches") + (shown.matches.length === mostMatches ? " or more" : "");

function search() {
  const query = control("search").value.trim();
  shown.matches = findMatches(allLabels, control("search").value);
  shown.isListing = query !== "";
  const found = shown.matches.length;
  const some = `${countMatches()}. Press Enter to go there.`;
  const none = wholeForest ? "No match" : "Not on this page";
  showAddress();
  element("found").textContent = found > 0 ? some : query && none;
}

/** @param {number} step */
function goToMatch(step) {
  const { matches } = shown;
  const current = shown.isListing ? -1 : matches.indexOf(shown.selected ?? -1);
  const next = current < 0 ? 0 : (current + step + matches.length) % matches.length;
  shown.isListing = false;
  goToAddress({ label: allLabels.at(matches[next]) });
  element("found").textContent = `${digits(next + 1)} of ${countMatches()}`;
}

/**
 * Is for a control that is about to be hidden, and so gives up the focus.
 * @param {Parameters<typeof goToAddress>[0]} changes
 */
function leaveTo(changes) {
  canvas.focus();
  goToAddress(changes);
}

control("search").addEventListener("input", search);
control("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && shown.matches.length > 0) goToMatch(event.shiftKey ? -1 : 1);
});
element("panel-body").addEventListener("click", (event) => {
  if (event.target instanceof HTMLAnchorElement && event.target.hash === location.hash) goToFragment(location.hash);
});
element("close").addEventListener("click", () => leaveTo({ label: "", view: "" }));
element("overview").addEventListener("click", () => {
  leaveTo(overviewCamera.drawing.dots.has(shown.selected ?? -1) ? { view: "" } : { label: "", view: "" });
});
addEventListener("keydown", (event) => event.key === "Escape" && leaveTo({ label: "", view: "" }));
addEventListener("hashchange", () => {
  shown.isListing = false;
  showAddress();
});
addEventListener("pageshow", () => showAddress());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => viewer.moved());
followPointers(viewer);
followKeys(viewer);
element("found").textContent = "";
control("search").disabled = false;
showAddress();
new ResizeObserver(() => viewer.moved()).observe(canvas);

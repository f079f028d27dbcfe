"use strict";

const element = (id) => document.getElementById(id);
const count = (n, one, many) => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

const scene = JSON.parse(element("scene").textContent);
const nodes = scene.nodes.map(([label, size, x, y, radius, colour, yieldsTo, yieldsAt]) =>
  ({ label, size, x, y, radius, colour, yieldsTo, yieldsAt }));
const links = scene.links.map(([from, to, level]) => ({ from: nodes[from], to: nodes[to], level }));
const levels = scene.levels.map(([weight, clusters]) => ({ weight, clusters }));
const largestFirst = [...nodes].sort((a, b) => b.size - a.size);
const canvas = element("canvas");
const pen = canvas.getContext("2d");

// A point of the scene is drawn at scale times its position, plus (x, y).
const view = { x: 0, y: 0, scale: 1, fitted: 1, width: 0, height: 0 };
let level = scene.shown;
let matches = [];
let current = null; // the match that was last gone to
let hovered = null;

// Drawing.

const screenX = (node) => node.x * view.scale + view.x;
const screenY = (node) => node.y * view.scale + view.y;
const isVisible = (node) => screenX(node) >= 0 && screenX(node) <= view.width && screenY(node) >= 0 && screenY(node) <= view.height;
const themed = (name) => getComputedStyle(document.body).getPropertyValue(name);

// Nodes grow more slowly than the space between them, so zooming in pulls a crowd apart.
const screenRadius = (node) => node.radius * Math.min(view.scale, Math.sqrt(view.scale), Math.max(2, 7 / node.radius));

function draw() {
  const alone = themed("--alone");
  const colourOf = (node) => (node.leader.led > 1 ? scene.palette[node.leader.colour] : alone);
  const thickness = clamp((60 / Math.sqrt(nodes.length)) * Math.sqrt(view.scale), 1, 2.2);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  pen.globalAlpha = matches.length > 0 ? 0.35 : 1;
  for (const link of links) {
    const isCut = link.level > level;
    pen.strokeStyle = isCut ? alone : colourOf(link.from);
    pen.lineWidth = isCut ? thickness / 2 : thickness;
    drawLink(link);
  }
  for (const node of largestFirst) {
    pen.fillStyle = colourOf(node);
    traceCircle(node, 0);
    pen.fill();
  }
  pen.globalAlpha = 1;
  pen.strokeStyle = themed("--ink");
  for (const node of hovered ? [...matches, hovered] : matches) {
    pen.fillStyle = colourOf(node);
    pen.lineWidth = node === current ? 3 : 1.25;
    traceCircle(node, 2);
    pen.fill();
    pen.stroke();
  }
  drawLabels();
}

function traceCircle(node, extra) {
  pen.beginPath();
  pen.arc(screenX(node), screenY(node), screenRadius(node) + extra, 0, 2 * Math.PI);
}

// A link that goes round the back of a map leaves by both sides.
function drawLink({ from, to }) {
  const goesRound = scene.worldWidth > 0 && Math.abs(from.x - to.x) > scene.worldWidth / 2;
  const around = goesRound ? Math.sign(from.x - to.x) * scene.worldWidth * view.scale : 0;
  pen.beginPath();
  pen.moveTo(screenX(from), screenY(from));
  pen.lineTo(screenX(to) + around, screenY(to));
  if (goesRound) {
    pen.moveTo(screenX(to), screenY(to));
    pen.lineTo(screenX(from) - around, screenY(from));
  }
  pen.stroke();
}

// Labels appear once few nodes are in view, wherever there is room for the whole of one.
function drawLabels() {
  const mostNamed = 150;
  const visible = largestFirst.filter(isVisible);
  const isSparse = visible.length <= mostNamed;
  const named = new Set([current, ...matches.filter(isVisible).slice(0, 30), ...(isSparse ? visible : [])]);
  named.delete(null);
  const taken = (isSparse ? visible : []).map((node) => {
    const radius = screenRadius(node);
    return { left: screenX(node) - radius, top: screenY(node) - radius, width: 2 * radius, height: 2 * radius };
  });
  const overlap = (a, b) => a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;
  const isInside = (box) => box.left >= 0 && box.top >= 0 && box.left + box.width <= view.width && box.top + box.height <= view.height;
  pen.font = "12px system-ui, sans-serif";
  pen.lineWidth = 3;
  pen.lineJoin = "round";
  pen.strokeStyle = themed("--ground");
  pen.fillStyle = themed("--ink");
  for (const node of named) {
    const text = shortName(node);
    const boxes = sides(node, pen.measureText(text).width + 6).filter(isInside);
    const free = boxes.find((box) => !taken.some((other) => overlap(box, other)));
    const box = free ?? (node === current ? boxes[0] : null);
    if (box) {
      taken.push(box);
      pen.strokeText(text, box.left + 3, box.top + 11);
      pen.fillText(text, box.left + 3, box.top + 11);
    }
  }
}

function sides(node, width) {
  const height = 14;
  const x = screenX(node);
  const y = screenY(node);
  const offset = screenRadius(node) + 5;
  return [
    { left: x - width / 2, top: y - offset - height, width, height },
    { left: x - width / 2, top: y + offset, width, height },
    { left: x + offset, top: y - height / 2, width, height },
    { left: x - offset - width, top: y - height / 2, width, height },
  ];
}

function shortName(node) {
  const letters = [...node.label];
  const name = letters.length > 25 ? `${letters.slice(0, 12).join("")}…${letters.slice(-12).join("")}` : node.label;
  return node.size > 1 ? `${name} +${(node.size - 1).toLocaleString("en")}` : name;
}

// Panning and zooming.

function centreOn(x, y, scale) {
  view.scale = scale;
  view.x = view.width / 2 - x * scale;
  view.y = view.height / 2 - y * scale;
  hover(null);
}

const fit = () => centreOn(scene.width / 2, scene.height / 2, view.fitted);

function pan(right, down) {
  view.x += right;
  view.y += down;
  hover(null);
}

// zoom keeps the point at (x, y) of the canvas where it is.
function zoom(factor, x = view.width / 2, y = view.height / 2) {
  const allowed = clamp(view.scale * factor, view.fitted / 2, 2000) / view.scale;
  view.scale *= allowed;
  pan((view.x - x) * (allowed - 1), (view.y - y) * (allowed - 1));
}

function resize() {
  const isFitted = view.scale === view.fitted;
  view.width = canvas.clientWidth;
  view.height = canvas.clientHeight;
  view.fitted = Math.min(view.width / scene.width, view.height / scene.height);
  canvas.width = view.width * devicePixelRatio;
  canvas.height = view.height * devicePixelRatio;
  if (isFitted) {
    fit();
  } else {
    draw();
  }
}

const pointers = new Map(); // those that are down: one drags, and two pinch

function pointOf(event) {
  const corner = canvas.getBoundingClientRect();
  return { x: event.clientX - corner.left, y: event.clientY - corner.top };
}

canvas.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, pointOf(event));
  hover(nodeAt(pointOf(event)));
});
addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
addEventListener("pointermove", (event) => {
  const now = pointOf(event);
  const before = pointers.get(event.pointerId);
  if (!before) {
    const node = event.target === canvas ? nodeAt(now) : null;
    if (node !== hovered) hover(node);
    return;
  }
  pointers.set(event.pointerId, now);
  const other = [...pointers.values()].find((point) => point !== now);
  if (other) {
    const apart = (point) => Math.max(Math.hypot(point.x - other.x, point.y - other.y), 1);
    zoom(apart(now) / apart(before), other.x, other.y);
  } else {
    pan(now.x - before.x, now.y - before.y);
  }
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const { x, y } = pointOf(event);
  const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
  zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), x, y); // a pinch on a trackpad sets ctrlKey
}, { passive: false });
canvas.addEventListener("dblclick", (event) => zoom(2, pointOf(event).x, pointOf(event).y));
element("zoom-in").addEventListener("click", () => zoom(1.6));
element("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
element("fit").addEventListener("click", fit);

const keys = {
  "+": () => zoom(1.6),
  "=": () => zoom(1.6),
  "-": () => zoom(1 / 1.6),
  "0": fit,
  "/": () => element("search").focus(),
  ArrowLeft: () => pan(60, 0),
  ArrowRight: () => pan(-60, 0),
  ArrowUp: () => pan(0, 60),
  ArrowDown: () => pan(0, -60),
};
addEventListener("keydown", (event) => {
  const isTaken = event.defaultPrevented || event.target === element("search") || event.ctrlKey || event.metaKey || event.altKey;
  if (!isTaken && keys[event.key]) {
    event.preventDefault();
    keys[event.key]();
  }
});

// Pointing at a node.

function nodeAt({ x, y }) {
  let nearest = null;
  let least = 8;
  for (const node of nodes) {
    const distance = Math.hypot(screenX(node) - x, screenY(node) - y) - screenRadius(node);
    if (distance < least) {
      nearest = node;
      least = distance;
    }
  }
  return nearest;
}

// hover describes a node, or none, and draws the picture again.
function hover(node) {
  const tip = element("tip");
  hovered = node;
  tip.hidden = !node;
  if (node) {
    element("tip-name").textContent = node.label;
    element("tip-detail").textContent = describe(node);
    tip.style.left = `${clamp(screenX(node) + 14, 0, view.width - tip.offsetWidth - 4)}px`;
    const below = screenY(node) + 14;
    tip.style.top = `${below + tip.offsetHeight < view.height ? below : below - 28 - tip.offsetHeight}px`;
  }
  draw();
}

const isCollapsed = nodes.some((node) => node.size > 1);

function describe(node) {
  const lines = node.size > 1 ? [`and ${count(node.size - 1, "other vertex", "other vertices")}`] : [];
  lines.push(`in a cluster of ${isCollapsed ? count(node.leader.led, "node", "nodes") : count(node.leader.led, "vertex", "vertices")}`);
  const weights = links.filter((link) => link.from === node || link.to === node).map((link) => levels[link.level].weight);
  if (weights.length > 0) {
    lines.push(`edges: ${weights.slice(0, 4).join(", ")}${weights.length > 4 ? ` and ${weights.length - 4} more` : ""}`);
  }
  return lines.join("\n");
}

// Searching.

function search() {
  const query = element("search").value.trim().toLowerCase();
  // A label that has lost its middle still matches the whole of itself.
  const isWhole = (label) => {
    const [head, tail] = label.split("…");
    return label === query || (tail !== undefined && query.startsWith(head) && query.endsWith(tail));
  };
  const whole = nodes.filter((node) => isWhole(node.label.toLowerCase()));
  const partial = nodes.filter((node) => node.label.toLowerCase().includes(query));
  matches = query ? [...new Set([...whole, ...partial])] : [];
  current = null;
  let outcome = "";
  if (matches.length > 0) {
    outcome = `${count(matches.length, "match", "matches")}. Press Enter to go there.`;
  } else if (query) {
    outcome = nodes.length < scene.vertices ? `Not among the ${count(nodes.length, "label", "labels")} drawn` : "No match";
  }
  element("found").textContent = outcome;
  draw();
}

function goToMatch(step) {
  const position = current ? (matches.indexOf(current) + step + matches.length) % matches.length : 0;
  current = matches[position];
  element("found").textContent = `${(position + 1).toLocaleString("en")} of ${count(matches.length, "match", "matches")}`;
  centreOn(current.x, current.y, Math.max(view.scale, view.fitted * Math.sqrt(nodes.length / 60)));
  hover(current);
}

element("search").addEventListener("input", search);
element("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && matches.length > 0) goToMatch(event.shiftKey ? -1 : 1);
});

// Cutting. The last levels join the largest clusters, so they get more of the slider's length.

const slider = element("slider");
const lastLevel = levels.length - 1;
const levelAt = (position) => Math.round(lastLevel * (1 - (1 - position) ** 2));
const positionOf = (wanted) => 1 - Math.sqrt(1 - wanted / Math.max(lastLevel, 1));

function findClusters() {
  for (const node of nodes) node.led = 0;
  for (const node of nodes) {
    node.leader = node;
    while (node.leader.yieldsAt <= level) node.leader = nodes[node.leader.yieldsTo];
    node.leader.led++;
  }
}

function cutAt(wanted) {
  level = wanted;
  findClusters();
  const { weight, clusters } = levels[level];
  element("weight").textContent = weight;
  element("clusters").textContent = count(clusters, "cluster", "clusters");
  element("command").textContent = scene.command + weight;
  element("fewer-joins").disabled = level === 0;
  element("more-joins").disabled = level === lastLevel;
  slider.setAttribute("aria-valuetext", `${weight}, ${element("clusters").textContent}`);
  hover(null);
}

function stepCut(step) {
  cutAt(clamp(level + step, 0, lastLevel));
  slider.value = positionOf(level);
}

slider.addEventListener("input", () => cutAt(levelAt(slider.valueAsNumber)));
slider.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (step) {
    event.preventDefault();
    stepCut(step);
  }
});
element("fewer-joins").addEventListener("click", () => stepCut(-1));
element("more-joins").addEventListener("click", () => stepCut(1));

element("title").textContent = document.title;
element("notes").textContent = scene.notes;
element("cut").hidden = levels.length === 0;
slider.disabled = levels.length < 2;
findClusters();
if (levels.length > 0) stepCut(0);
resize();
new ResizeObserver(resize).observe(canvas);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);

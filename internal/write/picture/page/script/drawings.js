// Makes the two things that can be drawn: the overview, which page.go has laid out, and one cluster.

import { scene } from "./data.js";

/** @import { Forest } from "./forest.js" */
/** @import { Lines } from "./lines.js" */

/**
 * @typedef {object} Dot
 * @property {number} vertex
 * @property {string} label
 * @property {number} size the vertices that it stands for
 * @property {number} x
 * @property {number} y
 * @property {number} radius
 * @property {string | null} colour or null for grey
 *
 * @typedef {object} Drawing
 * @property {Map<number, Dot>} dots by vertex
 * @property {{from: Dot, to: Dot, isCut: boolean}[]} links
 * @property {number} width
 * @property {number} height
 * @property {number} worldWidth
 */

export const mostInCluster = 2000;

/**
 * @param {Lines} labels
 * @param {number} level
 * @returns {Drawing}
 */
export function drawOverview(labels, level) {
  const leaders = scene.nodes.map((_, node) => {
    let leader = node;
    while (scene.nodes[leader][7] <= level) leader = scene.nodes[leader][6];
    return leader;
  });
  const isShared = new Set(leaders.filter((leader, node) => leader !== node));
  const dots = scene.nodes.map(([, size, x, y, radius, , , , position], node) => {
    const vertex = scene.isWhole ? position : node;
    const colour = isShared.has(leaders[node]) ? scene.palette[scene.nodes[leaders[node]][5]] : null;
    return { vertex, label: labels.at(vertex), size, x, y, radius, colour };
  });
  return {
    dots: new Map([...dots].sort((a, b) => b.size - a.size).map((dot) => [dot.vertex, dot])),
    links: scene.links.map(([from, to, joinedAt]) => ({ from: dots[from], to: dots[to], isCut: joinedAt > level })),
    width: scene.width,
    height: scene.height,
    worldWidth: scene.worldWidth,
  };
}

/**
 * Draws a vertex's cluster in rings around it, and in grey the vertices just beyond the cut.
 * @param {Forest} forest
 * @param {number} centre
 * @param {number} joined
 * @returns {Drawing}
 */
export function drawCluster(forest, centre, joined) {
  const mostBeyond = 60;
  const reached = forest.around(centre, joined, mostInCluster);
  const members = [...reached.keys()];
  for (const vertex of members) {
    for (const edge of forest.edgesOf(vertex)) {
      if (edge >= joined && reached.size < members.length + mostBeyond) reached.set(forest.across(edge, vertex), edge);
    }
  }
  const parents = new Map([...reached].slice(1).map(([vertex, edge]) => [vertex, forest.across(edge, vertex)]));
  const { places, width, height } = placeInRings(centre, parents);
  const radius = Math.max(2, Math.min(9, 120 / Math.sqrt(reached.size)));
  /** @type {Map<number, Dot>} */
  const dots = new Map();
  const links = [];
  for (const [vertex, edge] of reached) {
    const colour = edge < joined ? scene.palette[0] : null;
    const dot = { vertex, label: forest.labels.at(vertex), size: 1, x: 0, y: 0, ...places.get(vertex), radius, colour };
    const parent = dots.get(parents.get(vertex) ?? -1);
    if (parent) links.push({ from: parent, to: dot, isCut: edge >= joined });
    dots.set(vertex, dot);
  }
  return { dots, links, width, height, worldWidth: 0 };
}

/**
 * Gives each subtree a wedge that follows its leaves, and is narrow enough that no edges cross (Eades, 1992).
 * @param {number} centre
 * @param {Map<number, number>} parents in which a parent comes before its children
 */
function placeInRings(centre, parents) {
  const [margin, widestRing, ringGap] = [90, 600, 130];
  /** @type {Map<number, number>} */
  const leaves = new Map();
  for (const [vertex, parent] of [...parents].reverse()) leaves.set(parent, (leaves.get(parent) ?? 0) + (leaves.get(vertex) ?? 1));
  const wedges = new Map([[centre, { depth: 0, angle: 0, free: -Math.PI, spread: 2 * Math.PI }]]);
  for (const [vertex, parent] of parents) {
    const above = wedges.get(parent) ?? { depth: 0, free: 0, spread: 0 };
    const share = (above.spread * (leaves.get(vertex) ?? 1)) / (leaves.get(parent) ?? 1);
    const depth = above.depth + 1;
    const angle = above.free + share / 2;
    const spread = Math.min(share, 2 * Math.acos(depth / (depth + 1)));
    wedges.set(vertex, { depth, angle, free: angle - spread / 2, spread });
    above.free += share;
  }
  const gap = Math.min(ringGap, widestRing / Math.max(...[...wedges.values()].map((wedge) => wedge.depth)));
  const spots = [...wedges].map(([vertex, { depth, angle }]) => ({ vertex, x: depth * gap * Math.cos(angle), y: depth * gap * Math.sin(angle) }));
  const [xs, ys] = [spots.map((spot) => spot.x), spots.map((spot) => spot.y)];
  const [left, top] = [Math.min(...xs) - margin, Math.min(...ys) - margin];
  return {
    places: new Map(spots.map(({ vertex, x, y }) => [vertex, { x: x - left, y: y - top }])),
    width: Math.max(...xs) + margin - left,
    height: Math.max(...ys) + margin - top,
  };
}

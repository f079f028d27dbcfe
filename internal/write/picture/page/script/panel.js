// Fills the panel beside the picture.

import { addressWith } from "./address.js";
import { scene } from "./data.js";
import { mostInCluster } from "./drawings.js";
import { keptOf } from "./kept.js";
import { count, countVertices, digits, element, forShell, make } from "./words.js";

/** @import { Forest } from "./forest.js" */
/** @import { Lines } from "./lines.js" */

/** @type {(text: string, changes: Parameters<typeof addressWith>[0]) => HTMLAnchorElement} */
function linkTo(text, changes) {
  const link = make("a", text);
  link.href = addressWith(changes);
  return link;
}

/** @param {string} label */
const linkToLabel = (label) => linkTo(label, { label });

/**
 * Returns a list that shows its items a batch at a time.
 * @param {string} id
 * @param {number} total
 * @param {(from: number, to: number) => HTMLElement[]} items
 */
function growingList(id, total, items) {
  const batch = 50;
  const list = make("ul");
  const more = make("button");
  const grow = () => {
    const added = items(list.children.length, Math.min(list.children.length + batch, total));
    list.append(...added);
    more.textContent = `Show more of the ${digits(total)}`;
    more.hidden = list.children.length === total;
    return added;
  };
  list.id = id;
  more.addEventListener("click", () => grow()[0].querySelector("a")?.focus());
  grow();
  return make("div", list, more);
}

/**
 * @param {string} title
 * @param {(string | Node)[]} contents
 */
export function fillPanel(title, ...contents) {
  const panel = element("panel");
  const hadFocus = panel.contains(document.activeElement);
  element("panel-title").textContent = title;
  element("panel-body").replaceChildren(...contents);
  panel.hidden = false;
  panel.scrollTop = 0;
  if (hadFocus) element("panel-title").focus();
}

/**
 * @param {Lines} labels
 * @param {number[]} matches
 */
export function showMatches(labels, matches) {
  const items = (/** @type {number} */ from, /** @type {number} */ to) => matches.slice(from, to).map((vertex) => make("li", linkToLabel(labels.at(vertex))));
  fillPanel("Matches", growingList("matches", matches.length, items));
}

/**
 * Says how to look a label up, where the page cannot.
 * @param {string} label
 * @param {string} at
 * @param {string} reason
 */
export function showElsewhere(label, at, reason) {
  const [unaltered] = label.split(/[…\\]/); // since a label here may have been shortened or escaped
  const command = `${scene.command ? scene.command + at : "mstx INPUT"} | grep -F -- ${forShell(unaltered)}`;
  fillPanel(label, make("p", `${reason} This command finds it:`), make("code", command));
}

/**
 * @param {Forest} forest
 * @param {number} vertex
 * @param {number} joined
 * @param {boolean} isDrawn whether the picture is of this vertex's cluster
 */
export function showVertex(forest, vertex, joined, isDrawn) {
  const edges = forest.edgesOf(vertex);
  const size = forest.clusterSize(vertex, joined);
  const neighbours = growingList("neighbours", edges.length, (from, to) =>
    [...edges.subarray(from, to)].map((edge) => describeEdge(forest, edge, vertex, edge >= joined)));
  const members = growingList("members", size, (from, to) =>
    [...forest.around(vertex, joined, to).keys()].slice(from).map((member) => make("li", linkToLabel(forest.labels.at(member)))));
  const title = forest.labels.at(vertex);
  const joinedTo = make("h3", edges.length > 0 ? `Joined to ${count(edges.length, "neighbour")}` : "No edge here touches it");
  if (scene.command === "") { // the edges are not the whole network, so they tell nothing of clusters
    fillPanel(title, joinedTo, neighbours);
    return;
  }
  const drawn = size > mostInCluster ? `The nearest ${digits(mostInCluster)} are drawn.` : "";
  const inCluster = make("h3", `In a cluster of ${countVertices(size)}`);
  fillPanel(title, inCluster, make("p", isDrawn ? drawn : linkTo("Draw this cluster", { view: "cluster" })), joinedTo, neighbours, make("h3", "Members"), members);
}

/** @type {(forest: Forest, edge: number, vertex: number, isCut: boolean) => HTMLElement} */
function describeEdge(forest, edge, vertex, isCut) {
  const weight = make("span", forest.weights.at(edge) + (isCut ? " (cut)" : ""));
  const columns = make("dl");
  const item = make("li", linkToLabel(forest.labels.at(forest.across(edge, vertex))), weight, columns);
  item.classList.toggle("cut", isCut);
  void keptOf(edge).then((kept) => columns.append(...kept.flatMap(([name, value]) => [make("dt", name), make("dd", value)])));
  return item;
}

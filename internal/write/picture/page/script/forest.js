import { unpack, unpackText } from "./data.js";
import { Lines } from "./lines.js";

/** Forest is every vertex and edge. The edges are in order, so a cut joins the first so many of them. */
export class Forest {
  #sizedAt = -1;
  #sets = new Int32Array(); // a vertex's parent, or for a root, less than 0 by its cluster's size

  /**
   * @param {Lines} labels
   * @param {Uint32Array} ends two for each edge
   * @param {Lines} weights
   */
  constructor(labels, ends, weights) {
    this.labels = labels;
    this.ends = ends;
    this.weights = weights;
    // Each vertex's edges lie together, from its entry in first.
    this.first = new Uint32Array(labels.length + 2);
    this.incident = new Uint32Array(ends.length);
    for (const vertex of ends) this.first[vertex + 2]++;
    for (let i = 1; i < this.first.length; i++) this.first[i] += this.first[i - 1];
    for (let i = 0; i < ends.length; i++) this.incident[this.first[ends[i] + 1]++] = i >> 1;
  }

  static async load() {
    const [labels, ends, weights] = await Promise.all([unpackText("labels"), unpack("ends"), unpackText("weights")]);
    return new Forest(new Lines(labels), new Uint32Array(ends), new Lines(weights));
  }

  /** @param {number} vertex */
  edgesOf(vertex) {
    return this.incident.subarray(this.first[vertex], this.first[vertex + 1]);
  }

  /**
   * @param {number} edge
   * @param {number} vertex one of its ends
   */
  across(edge, vertex) {
    return this.ends[2 * edge] + this.ends[2 * edge + 1] - vertex;
  }

  /**
   * Lists up to so many vertices of a cluster, the nearest first, each with the edge that it was reached by.
   * @param {number} start
   * @param {number} joined
   * @param {number} most
   */
  around(start, joined, most) {
    const reached = new Map([[start, -1]]);
    for (const vertex of reached.keys()) {
      for (const edge of this.edgesOf(vertex)) {
        if (reached.size === most) return reached;
        const next = this.across(edge, vertex);
        if (edge < joined && !reached.has(next)) reached.set(next, edge);
      }
    }
    return reached;
  }

  /**
   * @param {number} vertex
   * @param {number} joined
   */
  clusterSize(vertex, joined) {
    if (joined !== this.#sizedAt) this.#join(joined);
    return -this.#sets[this.#root(vertex)];
  }

  /** @param {number} joined */
  #join(joined) {
    const sets = new Int32Array(this.labels.length).fill(-1);
    this.#sets = sets;
    this.#sizedAt = joined;
    for (let edge = 0; edge < joined; edge++) {
      const a = this.#root(this.ends[2 * edge]);
      const b = this.#root(this.ends[2 * edge + 1]);
      if (a === b) continue; // which is the last leg of a tour
      const larger = sets[a] < sets[b] ? a : b;
      sets[larger] = sets[a] + sets[b];
      sets[a + b - larger] = larger;
    }
  }

  /** @param {number} vertex */
  #root(vertex) {
    let root = vertex;
    while (this.#sets[root] >= 0) root = this.#sets[root];
    return root;
  }
}

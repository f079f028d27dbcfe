import { countLeading } from "./words.js";

/** Lines keeps millions of texts as one string, which is far smaller and faster to load than an array. */
export class Lines {
  /** @param {string} text each line of which ends with a newline */
  constructor(text) {
    const starts = [0];
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) starts.push(end + 1);
    this.text = text;
    this.starts = Uint32Array.from(starts);
    this.length = starts.length - 1;
  }

  /** @param {string[]} texts */
  static of(texts) {
    return new Lines(texts.map((text) => `${text}\n`).join(""));
  }

  /** @param {number} index */
  at(index) {
    return this.text.slice(this.starts[index], this.starts[index + 1] - 1);
  }

  /**
   * Lists the lines that contain a text, up to some number of them.
   * @param {string} part
   * @param {number} most
   */
  containing(part, most) {
    const found = [];
    for (let at = this.text.indexOf(part); at >= 0 && found.length < most; ) {
      const line = this.#lineAt(at);
      found.push(line);
      at = this.text.indexOf(part, this.starts[line + 1]);
    }
    return found;
  }

  /**
   * Returns the first line that is just this text, or null.
   * @param {string} line
   */
  find(line) {
    if (this.text.startsWith(`${line}\n`)) return 0;
    const before = this.text.indexOf(`\n${line}\n`);
    return before < 0 ? null : this.#lineAt(before + 1);
  }

  /** @param {number} offset */
  #lineAt(offset) {
    return countLeading(this.length, (line) => this.starts[line] <= offset) - 1;
  }
}

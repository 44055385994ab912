"use strict";
// Reads the steps that recording.py wrote, and looks up the parts that they share.

class Recording {
  static async unpack(base64) {
    const bytes = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Recording((await new Response(stream).text()).trimEnd().split("\n").map((line) => JSON.parse(line)));
  }

  constructor(lines) {
    const isStep = (line) => typeof line === "object" && !Array.isArray(line);
    this.ending = lines.pop();
    this.steps = lines.filter(isStep);
    this.parts = lines.filter((line) => !isStep(line));
    this.lastIndex = this.steps.length - 1;
    this.isLecture = "act" in this.steps[0];
  }

  rows(id) {
    return this.parts[id].flatMap((chunk) => this.parts[chunk]).map((row) => this.parts[row]);
  }

  // Returns where the program is at a step. The fields are undefined once it has ended.
  position(index) {
    const [pc, starts, statement, expression] = this.parts[this.steps[index].place] ?? [];
    return { pc, starts, statement, expression };
  }

  picture(step) {
    const slots = (id) => this.rows(id).map(([cell, address, value, name, role, target, pointers, leadsTo]) =>
      ({ cell, address, value, name, role, target, pointers, leadsTo }));
    return this.rows(step.picture).map(([title, listed, base, unlisted]) =>
      ({ title, base, slots: slots(listed), unlisted: slots(unlisted) }));
  }

  // Returns the last pieces of the output, up to about `maxLength` characters.
  output(step, maxLength) {
    const pieces = [];
    let id = step.output;
    while (id !== null && maxLength > 0) {
      const [previousId, text, style] = this.parts[id];
      pieces.push([text, style]);
      maxLength -= text.length;
      id = previousId;
    }
    if (id !== null) pieces.push(["…\n", "faint"]);
    return pieces.reverse();
  }

  // Returns the nearest step in a direction at which a statement starts, or else the step at that end.
  findStatement(index, direction) {
    do index += direction;
    while (index > 0 && index < this.lastIndex && !this.position(index).starts);
    return Math.max(0, Math.min(index, this.lastIndex));
  }

  // Returns the keys of everything that the steps after `first`, up to `last`, have written.
  changedKeys(first, last) {
    return new Set(this.steps.slice(first + 1, last + 1).flatMap((step) => step.changed));
  }
}

"use strict";
// Reads what film.py wrote.

class Film {
  static async unpack(base64) {
    const bytes = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Film((await new Response(stream).text()).trimEnd().split("\n").map((line) => JSON.parse(line)));
  }

  constructor(lines) {
    const isStep = (line) => typeof line === "object" && !Array.isArray(line);
    this.ending = lines.pop();
    this.steps = lines.filter(isStep);
    this.parts = lines.filter((line) => !isStep(line));
    this.last = this.steps.length - 1;
    this.isLecture = "act" in this.steps[0];
  }

  rows(number) {
    return this.parts[number].flatMap((bundle) => this.parts[bundle]).map((row) => this.parts[row]);
  }

  // Where the program is at a step; nowhere once it has ended.
  place(index) {
    const [pc, starts, statement, expression] = this.parts[this.steps[index].place] ?? [];
    return { pc, starts, statement, expression };
  }

  picture(step) {
    const slots = (number) => this.rows(number).map(([cell, address, value, name, role, target, pointers, leadsTo]) =>
      ({ cell, address, value, name, role, target, pointers, leadsTo }));
    return this.rows(step.picture).map(([title, listed, base, unlisted]) =>
      ({ title, base, slots: slots(listed), unlisted: slots(unlisted) }));
  }

  // The last pieces of the output, to about `room` characters.
  output(step, room) {
    const pieces = [];
    let link = step.output;
    while (link !== null && room > 0) {
      const [before, text, style] = this.parts[link];
      pieces.push([text, style]);
      room -= text.length;
      link = before;
    }
    if (link !== null) pieces.push(["…\n", "faint"]);
    return pieces.reverse();
  }

  // The nearest step in a direction at which a statement starts, or else that end of the film.
  statementFrom(index, direction) {
    do index += direction;
    while (index > 0 && index < this.last && !this.place(index).starts);
    return Math.max(0, Math.min(index, this.last));
  }

  // The keys of all that the steps after `first`, and up to `last`, have written.
  changed(first, last) {
    return new Set(this.steps.slice(first + 1, last + 1).flatMap((step) => step.changed));
  }
}

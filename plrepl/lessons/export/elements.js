// Makes elements. Text only ever enters the page as a text node, and so is never read as markup.

const TINTS = 5;
const byId = (id) => document.getElementById(id);
const paneOf = (id) => byId(id).querySelector(".pane");
const tint = (line) => (line ? `tint${line % TINTS}` : "");
const numeral = (number) => number.toLocaleString("en");
const longest = (texts, most) => Math.min(texts.reduce((length, text) => Math.max(length, text.length), 1), most);

function fill(element, children) {
  element.replaceChildren();
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  return fill(element, children);
}

function drawn(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const styled = (pieces) => pieces.map(([text, style]) => (style ? make("span", style, text) : text));

// A change has a word as well as a colour.
const newMark = () => make("span", "sign changed", "new");

function valueOf(text, changed, marked = changed) {
  const classes = changed ? "value changed" : text === "?" ? "value faint" : "value";
  return make("span", classes, text, marked && newMark());
}

// Scrolls only when it must, so that the eye can follow the pointer.
function keepInSight(pane, element) {
  if (!element) return;
  const room = pane.getBoundingClientRect();
  const box = element.getBoundingClientRect();
  const margin = Math.max(Math.min(4 * box.height, (room.height - box.height) / 3), 0);
  if (box.top < room.top + margin || box.height > room.height) pane.scrollTop += box.top - room.top - margin;
  else if (box.bottom > room.bottom - margin) pane.scrollTop += box.bottom - room.bottom + margin;
  if (box.width < room.width && (box.left < room.left || box.right > room.right)) {
    pane.scrollLeft += box.left - room.left - (room.width - box.width) / 2;
  }
}

// Helpers that create elements. Text enters the page only as text nodes, so it is never parsed as markup.

const TINT_COUNT = 5;
const byId = (id) => document.getElementById(id);
const paneOf = (id) => byId(id).querySelector(".pane");
const tint = (line) => (line ? `tint${line % TINT_COUNT}` : "");
const formatNumber = (number) => number.toLocaleString("en");
const maxTextLength = (texts, limit) => Math.min(texts.reduce((length, text) => Math.max(length, text.length), 1), limit);

function setChildren(element, children) {
  element.replaceChildren();
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  return setChildren(element, children);
}

function makeSvg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const styledNodes = (pieces) => pieces.map(([text, style]) => (style ? make("span", style, text) : text));

// A change is hasBadge by a word as well as by a colour.
const changeBadge = () => make("span", "sign changed", "new");

function valueElement(text, changed, hasBadge = changed) {
  const classes = changed ? "value changed" : text === "?" ? "value faint" : "value";
  return make("span", classes, text, hasBadge && changeBadge());
}

// Scrolls only when necessary, so that the eye can follow the current row.
function scrollToShow(pane, element) {
  if (!element) return;
  const view = pane.getBoundingClientRect();
  const box = element.getBoundingClientRect();
  const margin = Math.max(Math.min(4 * box.height, (view.height - box.height) / 3), 0);
  if (box.top < view.top + margin || box.height > view.height) pane.scrollTop += box.top - view.top - margin;
  else if (box.bottom > view.bottom - margin) pane.scrollTop += box.bottom - view.bottom + margin;
  if (box.width < view.width && (box.left < view.left || box.right > view.right)) {
    pane.scrollLeft += box.left - view.left - (view.width - box.width) / 2;
  }
}

// Draws the machine as a stack, a grid or columns: the shapes in inspecting/pictures.py.

const WORDS_PER_ROW = 10; // in a grid
const GRID_ROW_HEIGHT = 26; // pixels
const GRID_EXTRA_HEIGHT = 110; // pixels for the registers and the legend
const LANE_WIDTH = 11; // pixels between arrows that run side by side
const TITLE_OFFSET = 5; // pixels above and below the middle of a title at which arrows end and start
const ROLE_LETTERS = { variable: "v", constant: "c", temporary: "t" };
const roleClass = (slot) => slot.role.replace(" ", "_");
const isBlank = (slot) => slot.role === "free" && !/[1-9]/.test(slot.value);
const isLink = (slot) => slot.role.endsWith(" link");

function drawPicture(pane, shape, groups, changed) {
  const picture = { stack: makeStack, grid: makeGrid, columns: makeColumns }[shape](groups, changed, pane);
  setChildren(pane, [picture]);
  if (shape === "stack") alignValues(picture, groups.flatMap(({ slots }) => slots));
  if (shape !== "grid") drawArrows(picture);
  scrollToShow(pane, picture.querySelector(shape === "grid" ? ".words .next" : ".pointed"));
}

function makeSlotRow(slot, changed) {
  if (slot.role === "fold") return make("div", "slot fold", `⋯ ${slot.name}`);
  const isNew = changed.has(slot.cell);
  const row = make(
    "div",
    slot.pointers.length ? "slot pointed" : "slot",
    make("span", "address", slot.address),
    valueElement(slot.value, isNew, false),
    make("span", `label ${roleClass(slot)}`, slot.name, slot.leadsTo && ` to ${slot.leadsTo}`),
    make("span", "pointers", isNew && changeBadge(), slot.pointers.map((name) => make("span", "register-tag", name))),
  );
  row.dataset.cell = slot.cell;
  return setLinkTarget(row, slot);
}

function setLinkTarget(element, slot) {
  if (slot.target) Object.assign(element.dataset, { target: slot.target, role: roleClass(slot) });
  return element;
}

function alignValues(element, slots) {
  element.style.setProperty("--value", `${maxTextLength(slots.map((slot) => slot.value), 12) + 1}ch`);
  element.style.setProperty("--address", `${maxTextLength(slots.map((slot) => slot.address), 12)}ch`);
  return element;
}

function makeBox(title, rows) {
  return make("div", title ? "box" : "box untitled", title && make("div", "box-title", title), rows);
}

// Draws a frame. Its title lists the cells that have no row of their own.
function makeFrame({ title, base, slots, unlisted }, changed) {
  const rows = slots.map((slot) => makeSlotRow(slot, changed));
  if (!title) return makeBox("", rows);
  const titleCell = (slot) => (slot.role === "fold"
    ? make("span", "fold", "⋯")
    : make("span", "", `${slot.name.split(" ")[0] || `[${slot.address}]`}=`, valueElement(slot.value, changed.has(slot.cell))));
  const link = (slot) => setLinkTarget(make("span", roleClass(slot), `${slot.name} to ${slot.leadsTo}`), slot);
  const cells = [...unlisted.filter((slot) => !isLink(slot)).map(titleCell), ...unlisted.filter(isLink).reverse().map(link)];
  const parts = [make("span", "frame-name", title), make("span", "unlisted", cells), base && make("span", "faint", `base ${base}`)];
  const frame = makeBox(parts, rows);
  frame.firstChild.dataset.base = base;
  return frame;
}

function makeStack(groups, changed) {
  if (!groups.length) return make("div", "stack", make("p", "empty", "The stack is empty."));
  const legend = make(
    "div",
    "legend",
    make("span", "static_link", "SL static link (left)"),
    make("span", "dynamic_link", "DL dynamic link (right)"),
    make("span", "faint", "RA return address"),
    groups.some(({ unlisted }) => unlisted.some((slot) => slot.cell && !slot.name)) && make("span", "faint", "[9] cell 9"),
    make("span", "faint", "? never assigned"),
    make("span", "faint", changeBadge(), " just changed"),
  );
  return make("div", "stack", groups.map((group) => makeFrame(group, changed)), legend);
}

function makeColumns(groups, changed) {
  const rows = (slots) => (slots.length ? slots.map((slot) => makeSlotRow(slot, changed)) : make("div", "slot fold", "empty"));
  return make("div", "columns", groups.map(({ title, slots }) => alignValues(makeBox(title, rows(slots)), slots)));
}

// ---- The grid

function makeGrid([memory, ...others], changed, pane) {
  const words = memory.slots.filter((slot) => slot.role !== "fold");
  const widest = maxTextLength(words.map((slot) => slot.value), 24);
  const fits = (count) => count * (widest + 1.5) * 6.7 + 44 <= pane.clientWidth;
  const perRow = [WORDS_PER_ROW, 5].find(fits) ?? 2;
  const grid = make("div", "words", make("span"));
  grid.style.setProperty("--per-row", perRow);
  for (let n = 0; n < perRow; n++) grid.append(make("span", "offset", perRow === WORDS_PER_ROW ? `${n}` : `+${n}`));
  const lines = gridLines(memory.slots, perRow);
  const isTooTall = lines.length * GRID_ROW_HEIGHT + GRID_EXTRA_HEIGHT > pane.clientHeight;
  for (const line of isTooTall ? foldBlankLines(lines) : lines) {
    if (line[0].role === "fold") grid.append(make("span", "fold", `⋯ ${line[0].name}`));
    else grid.append(make("span", "address", line[0].address), ...line.map((slot) => makeWord(slot, changed.has(slot.cell))));
  }
  const registers = others.flatMap(({ slots }) => slots).map((slot) =>
    make("div", "register-box", make("span", "faint", slot.name), valueElement(slot.value, changed.has(slot.cell))));
  const legendItem = (classes, text) => make("span", `word ${classes}`, text);
  const roles = Object.entries(ROLE_LETTERS).map(([role, letter]) => legendItem(role, `${letter} ${role}`));
  const legend = [legendItem("code", "code"), ...roles, legendItem("next", "next"), legendItem("operand", "operand"), legendItem("changed", "◆ just changed"), legendItem("free", "· unused")];
  return make("div", "grid", make("div", "grid-registers", registers), grid, make("div", "legend", legend));
}

function gridLines(slots, perRow) {
  const lines = [];
  for (const slot of slots) {
    const line = lines.at(-1);
    if (!line || line.length === perRow || slot.role === "fold" || line[0].role === "fold") lines.push([slot]);
    else line.push(slot);
  }
  return lines;
}

// Folds the empty lines. Code and data are at opposite ends of memory, and a small pane should show both.
function foldBlankLines(lines) {
  const kept = [];
  let first = null;
  for (const line of lines) {
    if (line.every((slot) => isBlank(slot) && !slot.pointers.length)) {
      if (first) kept.pop();
      first ??= line[0];
      kept.push([{ role: "fold", name: `${first.address} to ${line.at(-1).address} are empty` }]);
    } else {
      first = null;
      kept.push(line);
    }
  }
  return kept;
}

function makeWord(slot, changed) {
  const classes = ["word", roleClass(slot), ...slot.pointers, changed ? "changed" : ""].join(" ");
  const element = make("span", classes, isBlank(slot) ? "·" : slot.value, make("sup", "sign", changed ? "◆" : ROLE_LETTERS[slot.role]));
  element.title = `${slot.address}: ${slot.name || slot.role}`;
  return element;
}

// ---- Arrows

// Draws an arrow from each link to the title of its frame, and from each address to its cell. If
// the target is folded away there is no arrow, and the text beside the link says where it leads.
function drawArrows(picture) {
  const attribute = picture.matches(".stack") ? "base" : "cell";
  const targets = new Map([...picture.querySelectorAll(`[data-${attribute}]`)].map((row) => [row.dataset[attribute], row]));
  const links = [...picture.querySelectorAll("[data-target]")].flatMap((source) => {
    const [from, to] = [source.closest(".slot, .box-title"), targets.get(source.dataset.target)];
    return to && from !== to ? [{ from, to, role: source.dataset.role }] : [];
  });
  const lanes = Math.max(...["static_link", "dynamic_link"].map((role) => assignLanes(links.filter((link) => link.role === role))));
  // However many lanes there are, the frames keep half of the width.
  const laneWidth = Math.min(LANE_WIDTH, (picture.clientWidth / 4 - 16) / Math.max(lanes, 1));
  picture.style.setProperty("--margin", `${Math.max(lanes, 2) * laneWidth + 16}px`);
  const origin = picture.getBoundingClientRect();
  const svg = makeSvg("svg", { class: "arrows", "aria-hidden": "true" });
  for (const link of links) svg.append(makeArrow(link, origin, laneWidth));
  picture.append(svg);
}

// Returns the heights of an arrow's start and end. On a title, arriving arrows are above leaving ones.
function endHeights({ from, to }) {
  const level = (row, shift) => {
    const { top, height } = row.getBoundingClientRect();
    return top + height / 2 + (row.querySelector("[data-target]") ? shift : 0);
  };
  return [level(from, TITLE_OFFSET), level(to, -TITLE_OFFSET)];
}

// Gives each arrow a lane, and returns the number of lanes. Arrows share a lane only if they
// have the same target, and those that end higher go inside.
function assignLanes(links) {
  const groups = [...new Set(links.map((link) => link.to))].map((to) => {
    const members = links.filter((link) => link.to === to);
    const levels = members.flatMap(endHeights);
    return { members, top: Math.min(...levels), bottom: Math.max(...levels) };
  });
  const placed = [];
  for (const group of groups.sort((a, b) => a.bottom - b.bottom)) {
    group.lane = Math.max(0, ...placed.filter((other) => other.bottom >= group.top).map((other) => other.lane + 1));
    for (const link of group.members) link.lane = group.lane;
    placed.push(group);
  }
  return Math.max(0, ...placed.map((group) => group.lane + 1));
}

function makeArrow(link, origin, laneWidth) {
  const { from, to, role, lane = 0 } = link;
  const [a, b] = [from, to].map((row) => row.getBoundingClientRect());
  const sideBySide = b.right <= a.left || a.right <= b.left;
  // -1 is a row's left edge, and 1 its right.
  const startSide = sideBySide ? Math.sign(b.left - a.left) : role === "static_link" ? -1 : 1;
  const endSide = sideBySide ? -startSide : startSide;
  const edge = (row, side) => (side < 0 ? row.left : row.right) - origin.left;
  const [x, tipX] = [edge(a, startSide), edge(b, endSide) + 2 * endSide];
  const [y, tipY] = endHeights(link).map((level) => level - origin.top);
  const laneX = x + startSide * (18 + lane * laneWidth);
  const bend = Math.sign(tipY - y) * Math.min(7, Math.abs(tipY - y) / 2);
  const middle = (x + tipX) / 2;
  const route = sideBySide
    ? `C${middle} ${y} ${middle} ${tipY} ${tipX + 6 * endSide} ${tipY}`
    : `H${laneX - 7 * startSide}Q${laneX} ${y} ${laneX} ${y + bend}V${tipY - bend}Q${laneX} ${tipY} ${laneX - 7 * startSide} ${tipY}H${tipX + 6 * endSide}`;
  const group = makeSvg("g", { class: `arrow ${role}` });
  group.append(
    makeSvg("circle", { cx: x, cy: y, r: 2.5 }),
    makeSvg("path", { class: "shaft", d: `M${x} ${y}${route}` }),
    makeSvg("path", { class: "head", d: `M${tipX} ${tipY}l${8 * endSide} -3.5v7z` }),
  );
  return group;
}

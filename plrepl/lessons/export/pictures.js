// Draws the machine in each of the shapes of pictures.py.

const ACROSS = 10; // words to a row of a grid
const GRID_ROW = 26; // pixels
const GRID_TRIM = 110; // pixels for its registers and legend
const LANE = 11; // pixels between arrows that run side by side
const LETTERS = { variable: "v", constant: "c", temporary: "t" };
const roleClass = (slot) => slot.role.replace(" ", "_");
const isBlank = (slot) => slot.role === "free" && !/[1-9]/.test(slot.value);
const isLink = (slot) => slot.role.endsWith(" link");
const SPLIT = 5; // pixels above and below the middle of a title at which arrows end and start

function drawPicture(pane, shape, groups, changed) {
  const picture = { stack: stackOf, grid: gridOf, columns: columnsOf }[shape](groups, changed, pane);
  fill(pane, [picture]);
  if (shape === "stack") alignValues(picture, groups.flatMap(({ slots }) => slots));
  if (shape !== "grid") drawArrows(picture);
  keepInSight(pane, picture.querySelector(shape === "grid" ? ".words .next" : ".pointed"));
}

function slotRow(slot, changed) {
  if (slot.role === "fold") return make("div", "slot fold", `⋯ ${slot.name}`);
  const isNew = changed.has(slot.cell);
  const row = make(
    "div",
    slot.pointers.length ? "slot pointed" : "slot",
    make("span", "address", slot.address),
    valueOf(slot.value, isNew, false),
    make("span", `label ${roleClass(slot)}`, slot.name, slot.leadsTo && ` to ${slot.leadsTo}`),
    make("span", "pointers", isNew && newMark(), slot.pointers.map((name) => make("span", "register-tag", name))),
  );
  row.dataset.cell = slot.cell;
  return withLink(row, slot);
}

function withLink(element, slot) {
  if (slot.target) Object.assign(element.dataset, { target: slot.target, role: roleClass(slot) });
  return element;
}

function alignValues(element, slots) {
  element.style.setProperty("--value", `${longest(slots.map((slot) => slot.value), 12) + 1}ch`);
  element.style.setProperty("--address", `${longest(slots.map((slot) => slot.address), 12)}ch`);
  return element;
}

function box(title, rows) {
  return make("div", title ? "box" : "box untitled", title && make("div", "box-title", title), rows);
}

// A frame's title lists the cells that have no row of their own.
function frameOf({ title, base, slots, unlisted }, changed) {
  const rows = slots.map((slot) => slotRow(slot, changed));
  if (!title) return box("", rows);
  const listed = (slot) => (slot.role === "fold"
    ? make("span", "fold", "⋯")
    : make("span", "", `${slot.name.split(" ")[0] || `[${slot.address}]`}=`, valueOf(slot.value, changed.has(slot.cell))));
  const link = (slot) => withLink(make("span", roleClass(slot), `${slot.name} to ${slot.leadsTo}`), slot);
  const cells = [...unlisted.filter((slot) => !isLink(slot)).map(listed), ...unlisted.filter(isLink).reverse().map(link)];
  const parts = [make("span", "frame-name", title), make("span", "unlisted", cells), base && make("span", "faint", `base ${base}`)];
  const frame = box(parts, rows);
  frame.firstChild.dataset.base = base;
  return frame;
}

function stackOf(groups, changed) {
  if (!groups.length) return make("div", "stack", make("p", "empty", "The stack is empty."));
  const legend = make(
    "div",
    "legend",
    make("span", "static_link", "SL static link (left)"),
    make("span", "dynamic_link", "DL dynamic link (right)"),
    make("span", "faint", "RA return address"),
    groups.some(({ unlisted }) => unlisted.some((slot) => slot.cell && !slot.name)) && make("span", "faint", "[9] cell 9"),
    make("span", "faint", "? never assigned"),
    make("span", "faint", newMark(), " just changed"),
  );
  return make("div", "stack", groups.map((group) => frameOf(group, changed)), legend);
}

function columnsOf(groups, changed) {
  const rows = (slots) => (slots.length ? slots.map((slot) => slotRow(slot, changed)) : make("div", "slot fold", "empty"));
  return make("div", "columns", groups.map(({ title, slots }) => alignValues(box(title, rows(slots)), slots)));
}

// ---- The grid

function gridOf([memory, ...others], changed, pane) {
  const words = memory.slots.filter((slot) => slot.role !== "fold");
  const widest = longest(words.map((slot) => slot.value), 24);
  const fits = (count) => count * (widest + 1.5) * 6.7 + 44 <= pane.clientWidth;
  const across = [ACROSS, 5].find(fits) ?? 2;
  const grid = make("div", "words", make("span"));
  grid.style.setProperty("--across", across);
  for (let n = 0; n < across; n++) grid.append(make("span", "offset", across === ACROSS ? `${n}` : `+${n}`));
  const lines = gridLines(memory.slots, across);
  const cramped = lines.length * GRID_ROW + GRID_TRIM > pane.clientHeight;
  for (const line of cramped ? withBlanksFolded(lines) : lines) {
    if (line[0].role === "fold") grid.append(make("span", "fold", `⋯ ${line[0].name}`));
    else grid.append(make("span", "address", line[0].address), ...line.map((slot) => word(slot, changed.has(slot.cell))));
  }
  const registers = others.flatMap(({ slots }) => slots).map((slot) =>
    make("div", "dial", make("span", "faint", slot.name), valueOf(slot.value, changed.has(slot.cell))));
  const key = (classes, text) => make("span", `word ${classes}`, text);
  const roles = Object.entries(LETTERS).map(([role, letter]) => key(role, `${letter} ${role}`));
  const legend = [key("code", "code"), ...roles, key("next", "next"), key("operand", "operand"), key("changed", "◆ just changed"), key("free", "· unused")];
  return make("div", "grid", make("div", "dials", registers), grid, make("div", "legend", legend));
}

function gridLines(slots, across) {
  const lines = [];
  for (const slot of slots) {
    const line = lines.at(-1);
    if (!line || line.length === across || slot.role === "fold" || line[0].role === "fold") lines.push([slot]);
    else line.push(slot);
  }
  return lines;
}

// Code is at one end of memory and data at the other, and a small pane should show them both.
function withBlanksFolded(lines) {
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

function word(slot, changed) {
  const classes = ["word", roleClass(slot), ...slot.pointers, changed ? "changed" : ""].join(" ");
  const element = make("span", classes, isBlank(slot) ? "·" : slot.value, make("sup", "sign", changed ? "◆" : LETTERS[slot.role]));
  element.title = `${slot.address}: ${slot.name || slot.role}`;
  return element;
}

// ---- Arrows

// A link ends at the title of the frame that it names, and an address at its cell. If that is
// folded away there is no arrow, and the words beside the link say where it leads.
function drawArrows(picture) {
  const ends = picture.matches(".stack") ? "base" : "cell";
  const targets = new Map([...picture.querySelectorAll(`[data-${ends}]`)].map((row) => [row.dataset[ends], row]));
  const links = [...picture.querySelectorAll("[data-target]")].flatMap((source) => {
    const [from, to] = [source.closest(".slot, .box-title"), targets.get(source.dataset.target)];
    return to && from !== to ? [{ from, to, role: source.dataset.role }] : [];
  });
  const lanes = Math.max(...["static_link", "dynamic_link"].map((role) => giveLanes(links.filter((link) => link.role === role))));
  // However many lanes there are, the frames keep half of the width.
  const pitch = Math.min(LANE, (picture.clientWidth / 4 - 16) / Math.max(lanes, 1));
  picture.style.setProperty("--margin", `${Math.max(lanes, 2) * pitch + 16}px`);
  const origin = picture.getBoundingClientRect();
  const sheet = drawn("svg", { class: "arrows", "aria-hidden": "true" });
  for (const link of links) sheet.append(arrow(link, origin, pitch));
  picture.append(sheet);
}

// The heights at which an arrow starts and ends. On a title, one that ends is above one that starts.
function heights({ from, to }) {
  const level = (row, shift) => {
    const { top, height } = row.getBoundingClientRect();
    return top + height / 2 + (row.querySelector("[data-target]") ? shift : 0);
  };
  return [level(from, SPLIT), level(to, -SPLIT)];
}

// Arrows share a lane only if they have one end, and those that end higher go inside. Returns the count.
function giveLanes(links) {
  const bundles = [...new Set(links.map((link) => link.to))].map((to) => {
    const members = links.filter((link) => link.to === to);
    const levels = members.flatMap(heights);
    return { members, top: Math.min(...levels), bottom: Math.max(...levels) };
  });
  const placed = [];
  for (const bundle of bundles.sort((a, b) => a.bottom - b.bottom)) {
    bundle.lane = Math.max(0, ...placed.filter((other) => other.bottom >= bundle.top).map((other) => other.lane + 1));
    for (const link of bundle.members) link.lane = bundle.lane;
    placed.push(bundle);
  }
  return Math.max(0, ...placed.map((bundle) => bundle.lane + 1));
}

function arrow(link, origin, pitch) {
  const { from, to, role, lane = 0 } = link;
  const [a, b] = [from, to].map((row) => row.getBoundingClientRect());
  const sideBySide = b.right <= a.left || a.right <= b.left;
  // -1 is a row's left edge, and 1 its right.
  const leaves = sideBySide ? Math.sign(b.left - a.left) : role === "static_link" ? -1 : 1;
  const arrives = sideBySide ? -leaves : leaves;
  const edge = (row, side) => (side < 0 ? row.left : row.right) - origin.left;
  const [x, tipX] = [edge(a, leaves), edge(b, arrives) + 2 * arrives];
  const [y, tipY] = heights(link).map((level) => level - origin.top);
  const far = x + leaves * (18 + lane * pitch);
  const bend = Math.sign(tipY - y) * Math.min(7, Math.abs(tipY - y) / 2);
  const middle = (x + tipX) / 2;
  const route = sideBySide
    ? `C${middle} ${y} ${middle} ${tipY} ${tipX + 6 * arrives} ${tipY}`
    : `H${far - 7 * leaves}Q${far} ${y} ${far} ${y + bend}V${tipY - bend}Q${far} ${tipY} ${far - 7 * leaves} ${tipY}H${tipX + 6 * arrives}`;
  const group = drawn("g", { class: `arrow ${role}` });
  group.append(
    drawn("circle", { cx: x, cy: y, r: 2.5 }),
    drawn("path", { class: "shaft", d: `M${x} ${y}${route}` }),
    drawn("path", { class: "head", d: `M${tipX} ${tipY}l${8 * arrives} -3.5v7z` }),
  );
  return group;
}

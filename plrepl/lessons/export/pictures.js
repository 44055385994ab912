// Draws the machine in each of the shapes of pictures.py.

const ACROSS = 10; // words to a row of a grid
const GRID_ROW = 26; // pixels
const GRID_TRIM = 110; // pixels for its registers and legend
const LANE = 11; // pixels between arrows that run side by side
const LETTERS = { variable: "v", constant: "c", temporary: "t" };
const roleClass = (slot) => slot.role.replace(" ", "_");
const isBlank = (slot) => slot.role === "free" && !/[1-9]/.test(slot.value);
const isLink = (slot) => slot.role.endsWith(" link");

function drawPicture(pane, shape, groups, changed) {
  const picture = { stack: stackOf, grid: gridOf, columns: columnsOf }[shape](groups, changed, pane);
  fill(pane, [picture]);
  if (shape === "stack") alignValues(picture, groups.flatMap(({ slots }) => slots));
  if (shape !== "grid") drawArrows(picture);
  keepInSight(pane, picture.querySelector(shape === "grid" ? ".words .next" : ".pointed"));
}

function slotRow(slot, changed, targetTitle) {
  if (slot.role === "fold") return make("div", "slot fold", `⋯ ${slot.name}`);
  const row = make(
    "div",
    slot.pointers.length ? "slot pointed" : "slot",
    make("span", "address", slot.address),
    valueOf(slot.value, changed.has(slot.cell)),
    make("span", `label ${roleClass(slot)}`, slot.name, targetTitle && make("span", "faint", ` to ${targetTitle}`)),
    make("span", "pointers", slot.pointers.map((name) => make("span", "register-tag", name))),
  );
  Object.assign(row.dataset, { cell: slot.cell, target: slot.target, role: roleClass(slot) });
  return row;
}

function alignValues(element, slots) {
  element.style.setProperty("--value", `${longest(slots.map((slot) => slot.value), 12) + 1}ch`);
  element.style.setProperty("--address", `${longest(slots.map((slot) => slot.address), 12)}ch`);
  return element;
}

function box(title, rows) {
  return make("div", title ? "box" : "box untitled", title && make("div", "box-title", title), rows);
}

function stackOf(groups, changed) {
  const titles = new Map(groups.flatMap(({ title, slots }) => slots.map((slot) => [slot.cell, title])));
  const row = (slot) => slotRow(slot, changed, isLink(slot) && slot.target && titles.get(slot.target));
  const frames = groups.filter(({ slots }) => slots.length).map(({ title, slots }) => box(title, slots.map(row)));
  if (!frames.length) return make("div", "stack", make("p", "empty", "The stack is empty."));
  const legend = [make("span", "static_link", "↓ static links"), make("span", "dynamic_link", "dynamic links ↓")];
  const linked = groups.some(({ slots }) => slots.some((slot) => slot.target));
  return make("div", "stack", frames, make("div", "legend", linked && legend[0], linked && legend[1]));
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
  const legend = [key("code", "code"), ...roles, key("next", "next"), key("operand", "operand")];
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
  const element = make("span", classes, isBlank(slot) ? "·" : slot.value, make("sup", "sign", changed ? "*" : LETTERS[slot.role]));
  element.title = `${slot.address}: ${slot.name || slot.role}`;
  return element;
}

// ---- Arrows

function drawArrows(picture) {
  const rows = [...picture.querySelectorAll(".slot")];
  const links = rows.filter((row) => row.dataset.target).flatMap((from) => {
    // A link into frames that are folded away ends at the fold.
    const to = rows.find((row) => row.dataset.cell === from.dataset.target)
      ?? rows.slice(rows.indexOf(from)).find((row) => row.parentNode.matches(".stack .untitled"));
    return to ? [{ from, to, role: from.dataset.role, span: [rows.indexOf(from), rows.indexOf(to)].sort((a, b) => a - b) }] : [];
  });
  const lanes = Math.max(...["static_link", "dynamic_link"].map((role) => giveLanes(links.filter((link) => link.role === role))));
  picture.style.setProperty("--margin", `${Math.max(lanes, 2) * LANE + 16}px`);
  const origin = picture.getBoundingClientRect();
  const sheet = drawn("svg", { class: "arrows", "aria-hidden": "true" });
  for (const link of links) sheet.append(arrow(link, origin));
  picture.append(sheet);
}

// Short arrows run nearest the frames, and those with one target share a lane. Returns the count.
function giveLanes(links) {
  const placed = [];
  for (const link of links.sort((a, b) => a.span[1] - a.span[0] - (b.span[1] - b.span[0]))) {
    const meets = (other) => other.to !== link.to && other.span[0] <= link.span[1] && link.span[0] <= other.span[1];
    const taken = new Set(placed.filter(meets).map((other) => other.lane));
    for (link.lane = 0; taken.has(link.lane); link.lane++);
    placed.push(link);
  }
  return Math.max(0, ...placed.map((link) => link.lane + 1));
}

function arrow({ from, to, role, lane = 0 }, origin) {
  const [a, b] = [from, to].map((row) => row.getBoundingClientRect());
  const sideBySide = b.right <= a.left || a.right <= b.left;
  // -1 is a row's left edge, and 1 its right.
  const leaves = sideBySide ? Math.sign(b.left - a.left) : role === "static_link" ? -1 : 1;
  const arrives = sideBySide ? -leaves : leaves;
  const edge = (row, side) => [(side < 0 ? row.left : row.right) - origin.left, row.top + row.height / 2 - origin.top];
  const [x, y] = edge(a, leaves);
  let [tipX, tipY] = edge(b, arrives);
  tipX += 2 * arrives;
  // A frame's base may hold a link of its own, which must not be taken for this one going on.
  if (to.dataset.role === role && to.dataset.target) tipY -= 7;
  const far = x + leaves * (18 + lane * LANE);
  const bend = Math.sign(tipY - y) * 7;
  const middle = (x + tipX) / 2;
  const route = sideBySide
    ? `C${middle} ${y} ${middle} ${tipY} ${tipX + 6 * arrives} ${tipY}`
    : `H${far - 7 * leaves}Q${far} ${y} ${far} ${y + bend}V${tipY - bend}Q${far} ${tipY} ${far - 7 * leaves} ${tipY}H${tipX + 6 * arrives}`;
  const group = drawn("g", { class: `arrow ${role}` });
  group.append(
    drawn("circle", { cx: x, cy: y, r: 3 }),
    drawn("path", { class: "shaft", d: `M${x} ${y}${route}` }),
    drawn("path", { class: "head", d: `M${tipX} ${tipY}l${8 * arrives} -4v8z` }),
  );
  return group;
}

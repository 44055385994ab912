// Fills the panes for one step.

const WINDOW_ROWS = 300; // rows of a long listing that are drawn on each side of the current one
const MAX_OUTPUT = 20000; // characters

function drawPanes(recording, index, changed, byStatement) {
  const step = recording.steps[index];
  const position = recording.position(index);
  const code = recording.rows(step.code);
  document.body.dataset.shape = step.shape;
  drawExplanation(recording, index, position);
  drawSource(recording.rows(step.source), code, position, byStatement ? position.statement : position.expression);
  drawCode(code, position);
  drawVariables(recording.rows(step.variables), changed);
  drawOutput(recording.output(step, MAX_OUTPUT));
  byId("call").textContent = recording.parts[step.call] ?? "";
  byId("shape").textContent = step.shape === "stack" ? "Stack" : "Memory";
  const registers = step.shape === "grid" ? [] : recording.rows(step.registers);
  setChildren(byId("registers"), registers.map(([name, value]) => make("span", "", `${name} `, valueElement(value, changed.has(name)))));
  drawPicture(paneOf("machine"), step.shape, recording.picture(step), changed);
}

// Draws the rows around the current one, or else the last rows. A row starts with its line or address.
function drawListing(pane, rows, current, drawRow, emptyText) {
  const currentIndex = rows.findIndex(([key]) => key === current);
  const centre = currentIndex < 0 ? rows.length - 1 : currentIndex;
  const first = Math.max(Math.floor(centre / WINDOW_ROWS - 1) * WINDOW_ROWS, 0);
  const last = Math.min(first + 3 * WINDOW_ROWS, rows.length);
  const fold = (count) => count > 0 && make("div", "fold", `⋯ ${formatNumber(count)} more`);
  const elements = rows.slice(first, last).map(drawRow);
  const listing = make("div", "listing", fold(first), elements, fold(rows.length - last));
  setChildren(pane, [rows.length ? listing : make("p", "empty", emptyText)]);
  scrollToShow(pane, elements[centre - first]?.querySelector("mark") ?? elements[centre - first]);
}

function drawSource(lines, code, position, active) {
  const linesWithCode = new Set(code.map((row) => row[4]));
  const current = position.statement?.[0];
  const drawRow = ([number, label, pieces]) => {
    const classes = `row ${linesWithCode.has(number) ? `has-code ${tint(number)}` : ""} ${number === current ? "current" : ""}`;
    const row = make("div", classes, make("span", label ? "address" : "address no-number", label), make("span", "text", markSpan(pieces, number, active)));
    row.dataset.line = number;
    return row;
  };
  drawListing(paneOf("source"), lines, current, drawRow, "No program yet.");
}

// Returns a line's nodes, with the text of the span inside a mark element.
function markSpan(pieces, number, span) {
  if (!span || number < span[0] || number > span[2]) return styledNodes(pieces);
  const start = number === span[0] ? span[1] : pieces.map(([text]) => text).join("").search(/\S|$/);
  const end = number === span[2] ? span[3] : Infinity;
  const slice = (from, to) => {
    let offset = 0;
    return styledNodes(pieces.flatMap(([text, style]) => {
      const chars = [...text]; // columns count code points
      const kept = chars.slice(Math.max(from - offset, 0), Math.max(to - offset, 0)).join("");
      offset += chars.length;
      return kept ? [[kept, style]] : [];
    }));
  };
  return [...slice(0, start), make("mark", "", slice(start, end)), ...slice(end, Infinity)];
}

function drawCode(rows, position) {
  const drawRow = ([address, name, text, label, line]) => {
    const state = address === position.pc ? "current" : line === position.statement?.[0] ? "same-line" : "";
    const cells = [make("span", "address", name), make("span", "instruction", text), make("span", "faint", label)];
    return make("div", `row ${tint(line)} ${state}`, cells);
  };
  paneOf("code").style.setProperty("--instruction", `${maxTextLength(rows.map((row) => row[2]), 14)}ch`);
  drawListing(paneOf("code"), rows, position.pc, drawRow, "No code yet.");
}

function drawVariables(rows, changed) {
  const scopes = [];
  for (const [key, scope, name, value, hidden] of rows) {
    if (scopes.at(-1)?.name !== scope) scopes.push({ name: scope, items: [] });
    const parts = [`${name} = `, valueElement(value, changed.has(key)), value === "?" && make("span", "faint", " (unset)"), hidden && make("span", "faint", " (hidden)")];
    scopes.at(-1).items.push(make("span", hidden ? "binding shadowed" : "binding", parts));
  }
  const elements = scopes.map(({ name, items }) => make("div", "scope", scopes.length > 1 && make("span", "procedure", name), items));
  const pane = setChildren(paneOf("variables"), rows.length ? elements : [make("p", "empty", "No variables are visible.")]);
  scrollToShow(pane, pane.querySelector(".changed"));
}

function drawOutput(pieces) {
  const pane = setChildren(paneOf("output"), [pieces.length ? make("pre", "", styledNodes(pieces)) : make("p", "empty", "Nothing yet.")]);
  pane.scrollTop = pane.scrollHeight;
}

function drawExplanation(recording, index, position) {
  const step = recording.steps[index];
  const remarks = [...(index === recording.lastIndex && recording.ending ? [recording.ending] : []), ...(step.remarks ?? [])];
  const tags = { halted: "End", fault: "Fault", limit: "Cut", warning: "Warning" };
  const rows = remarks.map(([kind, message, hint]) =>
    make("p", `remark ${kind}`, make("b", "tag", tags[kind]), make("span", "", message, hint && make("span", "faint", ` (${hint})`))));
  if (step.next !== undefined) {
    const [address, instruction, explanation] = recording.parts[step.next];
    const head = make("code", tint(position.statement[0]), `${address} `, instruction);
    rows.unshift(make("p", "", make("b", "tag", "Next"), make("span", "", head, " ", explanation)));
  }
  setChildren(byId("explanation"), rows.length ? rows : [make("p", "faint", "Nothing is running.")]);
}

// Fills the panes for one step.

const WINDOW = 300; // rows of a long listing that are made on each side of the present one
const OUTPUT_SHOWN = 20000; // characters

function drawPanes(film, index, changed, byStatement) {
  const step = film.steps[index];
  const place = film.place(index);
  const code = film.rows(step.code);
  document.body.dataset.shape = step.shape;
  drawExplanation(film, index, place);
  drawSource(film.rows(step.source), code, place, byStatement ? place.statement : place.expression);
  drawCode(code, place);
  drawVariables(film.rows(step.variables), changed);
  drawOutput(film.output(step, OUTPUT_SHOWN));
  byId("call").textContent = film.parts[step.call] ?? "";
  byId("shape").textContent = step.shape === "stack" ? "Stack" : "Memory";
  const registers = step.shape === "grid" ? [] : film.rows(step.registers);
  fill(byId("registers"), registers.map(([name, value]) => make("span", "", `${name} `, valueOf(value, changed.has(name)))));
  drawPicture(paneOf("machine"), step.shape, film.picture(step), changed);
}

// Each row starts with its line or address. With none present, the listing's end is the news.
function drawListing(pane, rows, present, drawRow, ifEmpty) {
  const found = rows.findIndex(([key]) => key === present);
  const centre = found < 0 ? rows.length - 1 : found;
  const first = Math.max(Math.floor(centre / WINDOW - 1) * WINDOW, 0);
  const last = Math.min(first + 3 * WINDOW, rows.length);
  const fold = (count) => count > 0 && make("div", "fold", `⋯ ${numeral(count)} more`);
  const made = rows.slice(first, last).map(drawRow);
  const listing = make("div", "listing", fold(first), made, fold(rows.length - last));
  fill(pane, [rows.length ? listing : make("p", "empty", ifEmpty)]);
  keepInSight(pane, made[centre - first]?.querySelector("mark") ?? made[centre - first]);
}

function drawSource(lines, code, place, active) {
  const compiled = new Set(code.map((row) => row[4]));
  const present = place.statement?.[0];
  const drawRow = ([number, label, pieces]) => {
    const classes = `row ${compiled.has(number) ? `runs ${tint(number)}` : ""} ${number === present ? "present" : ""}`;
    const row = make("div", classes, make("span", label ? "address" : "address bare", label), make("span", "text", marked(pieces, number, active)));
    row.dataset.line = number;
    return row;
  };
  drawListing(paneOf("source"), lines, present, drawRow, "No program yet.");
}

// A line's pieces, with those that are under the span inside a mark.
function marked(pieces, number, span) {
  if (!span || number < span[0] || number > span[2]) return styled(pieces);
  const start = number === span[0] ? span[1] : pieces.map(([text]) => text).join("").search(/\S|$/);
  const end = number === span[2] ? span[3] : Infinity;
  const between = (from, to) => {
    let offset = 0;
    return styled(pieces.flatMap(([text, style]) => {
      const chars = [...text]; // columns count code points
      const kept = chars.slice(Math.max(from - offset, 0), Math.max(to - offset, 0)).join("");
      offset += chars.length;
      return kept ? [[kept, style]] : [];
    }));
  };
  return [...between(0, start), make("mark", "", between(start, end)), ...between(end, Infinity)];
}

function drawCode(rows, place) {
  const drawRow = ([address, name, text, label, line]) => {
    const state = address === place.pc ? "present" : line === place.statement?.[0] ? "kin" : "";
    const cells = [make("span", "address", name), make("span", "instruction", text), make("span", "faint", label)];
    return make("div", `row ${tint(line)} ${state}`, cells);
  };
  paneOf("code").style.setProperty("--instruction", `${longest(rows.map((row) => row[2]), 14)}ch`);
  drawListing(paneOf("code"), rows, place.pc, drawRow, "No code yet.");
}

function drawVariables(rows, changed) {
  const scopes = [];
  for (const [key, scope, name, value, hidden] of rows) {
    if (scopes.at(-1)?.name !== scope) scopes.push({ name: scope, items: [] });
    const parts = [`${name} = `, valueOf(value, changed.has(key)), value === "?" && make("span", "faint", " (unset)"), hidden && make("span", "faint", " (hidden)")];
    scopes.at(-1).items.push(make("span", hidden ? "binding shadowed" : "binding", parts));
  }
  const made = scopes.map(({ name, items }) => make("div", "scope", scopes.length > 1 && make("span", "procedure", name), items));
  const pane = fill(paneOf("variables"), rows.length ? made : [make("p", "empty", "None in sight.")]);
  keepInSight(pane, pane.querySelector(".changed"));
}

function drawOutput(pieces) {
  const pane = fill(paneOf("output"), [pieces.length ? make("pre", "", styled(pieces)) : make("p", "empty", "Nothing yet.")]);
  pane.scrollTop = pane.scrollHeight;
}

function drawExplanation(film, index, place) {
  const step = film.steps[index];
  const remarks = [...(index === film.last && film.ending ? [film.ending] : []), ...(step.remarks ?? [])];
  const tags = { halted: "End", fault: "Fault", limit: "Cut", warning: "Warning" };
  const rows = remarks.map(([kind, message, hint]) =>
    make("p", `remark ${kind}`, make("b", "tag", tags[kind]), make("span", "", message, hint && make("span", "faint", ` (${hint})`))));
  if (step.next !== undefined) {
    const [address, instruction, words] = film.parts[step.next];
    const head = make("code", tint(place.statement[0]), `${address} `, instruction);
    rows.unshift(make("p", "", make("b", "tag", "Next"), make("span", "", head, " ", words)));
  }
  fill(byId("explanation"), rows.length ? rows : [make("p", "faint", "Nothing is running.")]);
}

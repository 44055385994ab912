// Moves through the film: buttons, keys, the slider, and the step in the address.

const PLAY_PACE = 600; // milliseconds for a step
const ADDRESS_DELAY = 120; // browsers refuse to change the address many times a second

class Projector {
  constructor(film) {
    this.film = film;
    this.index = 0;
    this.byStatement = false;
    this.story = film.isLecture ? new Story(film, () => this.go(this.index + 1)) : null;
    this.moves = {
      first: () => this.go(0),
      "statement-back": () => this.statement(-1),
      back: () => this.go(this.index - 1),
      play: () => this.play(!this.playing),
      forward: () => this.go(this.index + 1),
      "statement-forward": () => this.statement(1),
      last: () => this.go(film.last),
    };
    document.body.className = film.isLecture ? "lecture" : "run";
    byId("slider").max = film.last;
    this.announceEnding();
    this.listen();
    this.choosePane("machine");
    this.followAddress();
  }

  go(index, byStatement = false) {
    this.play(false);
    this.show(index, byStatement);
  }

  statement(direction) {
    this.go(this.story ? this.index + direction : this.film.statementFrom(this.index, direction), true);
  }

  // To the next time that a line runs, coming round to the start if need be.
  toLine(line) {
    const { film } = this;
    for (let ahead = 1; ahead <= film.steps.length; ahead++) {
      const index = (this.index + ahead) % film.steps.length;
      const place = film.place(index);
      if (place.starts && place.statement[0] === line) return this.go(index, true);
    }
  }

  play(on) {
    clearInterval(this.playing);
    byId("play").setAttribute("aria-pressed", on);
    if (on && this.index === this.film.last) this.show(0, false);
    this.playing = on && setInterval(() => {
      this.show(this.index + 1, false);
      if (this.index === this.film.last) this.play(false);
    }, PLAY_PACE);
  }

  show(index, byStatement) {
    this.index = Math.max(0, Math.min(index, this.film.last));
    this.byStatement = byStatement;
    this.draw();
    this.story?.show(this.index);
    clearTimeout(this.addressing);
    this.addressing = setTimeout(() => history.replaceState(null, "", `#step=${this.index}`), ADDRESS_DELAY);
  }

  draw() {
    const { film, index, story } = this;
    const since = this.byStatement && !story ? film.statementFrom(index, -1) : index - 1;
    byId("slider").value = index;
    byId("slider").style.setProperty("--done", `${(100 * index) / (film.last || 1)}%`);
    fill(byId("count"), ["step ", make("b", "", numeral(index)), ` of ${numeral(film.last)}`]);
    byId("count").style.minWidth = `${9 + 2 * numeral(film.last).length}ch`;
    for (const id of ["first", "statement-back", "back"]) byId(id).setAttribute("aria-disabled", index === 0);
    for (const id of ["last", "statement-forward", "forward"]) byId(id).setAttribute("aria-disabled", index === film.last);
    drawPanes(film, index, film.changed(since, index), story ? film.place(index).starts : this.byStatement);
  }

  followAddress() {
    this.go(Number(/^#(?:step=)?(\d+)$/.exec(location.hash)?.[1] ?? 0));
  }

  // On a narrow screen, one pane is in sight at a time.
  choosePane(id) {
    for (const tab of byId("tabs").children) {
      tab.setAttribute("aria-pressed", tab.dataset.pane === id);
      byId(tab.dataset.pane).classList.toggle("chosen", tab.dataset.pane === id);
    }
    this.draw();
  }

  announceEnding() {
    const kind = this.film.ending?.[0];
    const words = { fault: "Fault at step", limit: "Cut at step" }[kind];
    if (!words) return;
    Object.assign(byId("ending"), { hidden: false, textContent: `${words} ${numeral(this.film.last)}`, title: this.film.ending[1] });
    byId("ending").classList.add(kind);
  }

  listen() {
    const onClick = (id, action) => byId(id).addEventListener("click", action);
    for (const [id, move] of Object.entries(this.moves)) onClick(id, move);
    onClick("ending", this.moves.last);
    onClick("tabs", ({ target }) => target.dataset.pane && this.choosePane(target.dataset.pane));
    onClick("source", ({ target }) => {
      const row = target.closest(".runs");
      if (row && !this.story && getSelection().isCollapsed) this.toLine(Number(row.dataset.line));
    });
    byId("slider").addEventListener("input", ({ target }) => this.go(Number(target.value)));
    addEventListener("keydown", (event) => this.press(event));
    addEventListener("hashchange", () => this.followAddress());
    addEventListener("resize", () => this.draw());
  }

  press(event) {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.matches("form input") && (target.value || key.length === 1)) return;
    if (key === " " && target.matches("button")) return;
    const move = {
      ArrowLeft: event.shiftKey ? "statement-back" : "back",
      ArrowRight: event.shiftKey ? "statement-forward" : "forward",
      ArrowUp: "statement-back",
      ArrowDown: "statement-forward",
      PageUp: "statement-back",
      PageDown: "statement-forward",
      Home: "first",
      End: "last",
      " ": this.story ? "forward" : "play",
    }[key];
    if (move) {
      event.preventDefault();
      this.moves[move]();
    } else if (key.length === 1) {
      this.story?.field?.focus(); // at a question, typing begins a guess
    }
  }
}

Film.unpack(byId("film").textContent).then((film) => new Projector(film));

// The page's entry point. Moves through the recording by buttons, keys, the slider and the URL.

const PLAY_INTERVAL = 600; // milliseconds for a step
const URL_DELAY = 120; // browsers refuse to change the URL many times a second

class Player {
  constructor(recording) {
    this.recording = recording;
    this.index = 0;
    this.byStatement = false;
    this.transcript = recording.isLecture ? new Transcript(recording, () => this.goTo(this.index + 1)) : null;
    this.moves = {
      first: () => this.goTo(0),
      "statement-back": () => this.stepStatement(-1),
      back: () => this.goTo(this.index - 1),
      play: () => this.setPlaying(!this.playTimer),
      forward: () => this.goTo(this.index + 1),
      "statement-forward": () => this.stepStatement(1),
      last: () => this.goTo(recording.lastIndex),
    };
    document.body.className = recording.isLecture ? "lecture" : "run";
    byId("slider").max = recording.lastIndex;
    this.showEnding();
    this.addListeners();
    this.selectPane("machine");
    this.goToUrlStep();
  }

  goTo(index, byStatement = false) {
    this.setPlaying(false);
    this.show(index, byStatement);
  }

  stepStatement(direction) {
    this.goTo(this.transcript ? this.index + direction : this.recording.findStatement(this.index, direction), true);
  }

  // Goes to the next time that a line runs, wrapping around to the start if necessary.
  goToLine(line) {
    const { recording } = this;
    for (let ahead = 1; ahead <= recording.steps.length; ahead++) {
      const index = (this.index + ahead) % recording.steps.length;
      const position = recording.position(index);
      if (position.starts && position.statement[0] === line) return this.goTo(index, true);
    }
  }

  setPlaying(shouldPlay) {
    clearInterval(this.playTimer);
    byId("play").setAttribute("aria-pressed", shouldPlay);
    if (shouldPlay && this.index === this.recording.lastIndex) this.show(0, false);
    this.playTimer = shouldPlay && setInterval(() => {
      this.show(this.index + 1, false);
      if (this.index === this.recording.lastIndex) this.setPlaying(false);
    }, PLAY_INTERVAL);
  }

  show(index, byStatement) {
    this.index = Math.max(0, Math.min(index, this.recording.lastIndex));
    this.byStatement = byStatement;
    this.draw();
    this.transcript?.show(this.index);
    clearTimeout(this.urlTimer);
    this.urlTimer = setTimeout(() => history.replaceState(null, "", `#step=${this.index}`), URL_DELAY);
  }

  draw() {
    const { recording, index, transcript } = this;
    const previous = this.byStatement && !transcript ? recording.findStatement(index, -1) : index - 1;
    byId("slider").value = index;
    byId("slider").style.setProperty("--progress", `${(100 * index) / (recording.lastIndex || 1)}%`);
    setChildren(byId("count"), ["step ", make("b", "", formatNumber(index)), ` of ${formatNumber(recording.lastIndex)}`]);
    byId("count").style.minWidth = `${9 + 2 * formatNumber(recording.lastIndex).length}ch`;
    for (const id of ["first", "statement-back", "back"]) byId(id).setAttribute("aria-disabled", index === 0);
    for (const id of ["last", "statement-forward", "forward"]) byId(id).setAttribute("aria-disabled", index === recording.lastIndex);
    drawPanes(recording, index, recording.changedKeys(previous, index), transcript ? recording.position(index).starts : this.byStatement);
  }

  goToUrlStep() {
    this.goTo(Number(/^#(?:step=)?(\d+)$/.exec(location.hash)?.[1] ?? 0));
  }

  // On a narrow screen, only one pane is visible at a time.
  selectPane(id) {
    for (const tab of byId("tabs").children) {
      tab.setAttribute("aria-pressed", tab.dataset.pane === id);
      byId(tab.dataset.pane).classList.toggle("selected", tab.dataset.pane === id);
    }
    this.draw();
  }

  showEnding() {
    const kind = this.recording.ending?.[0];
    const label = { fault: "Fault at step", limit: "Cut at step" }[kind];
    if (!label) return;
    Object.assign(byId("ending"), { hidden: false, textContent: `${label} ${formatNumber(this.recording.lastIndex)}`, title: this.recording.ending[1] });
    byId("ending").classList.add(kind);
  }

  addListeners() {
    const onClick = (id, action) => byId(id).addEventListener("click", action);
    for (const [id, move] of Object.entries(this.moves)) onClick(id, move);
    onClick("ending", this.moves.last);
    onClick("tabs", ({ target }) => target.dataset.pane && this.selectPane(target.dataset.pane));
    onClick("source", ({ target }) => {
      const row = target.closest(".has-code");
      if (row && !this.transcript && getSelection().isCollapsed) this.goToLine(Number(row.dataset.line));
    });
    byId("slider").addEventListener("input", ({ target }) => this.goTo(Number(target.value)));
    addEventListener("keydown", (event) => this.onKeyDown(event));
    addEventListener("hashchange", () => this.goToUrlStep());
    addEventListener("resize", () => this.draw());
  }

  onKeyDown(event) {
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
      " ": this.transcript ? "forward" : "play",
    }[key];
    if (move) {
      event.preventDefault();
      this.moves[move]();
    } else if (key.length === 1) {
      this.transcript?.guessInput?.focus(); // at a question, typing begins a guess
    }
  }
}

Recording.unpack(byId("recording").textContent).then((recording) => new Player(recording));

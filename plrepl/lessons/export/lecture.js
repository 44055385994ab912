// Shows a lecture's prose, entries and questions, up to the current step.

class Transcript {
  constructor(recording, onGuess) {
    this.steps = recording.steps;
    this.onGuess = onGuess;
    this.element = byId("transcript");
    this.guesses = new Map(); // by the question's step; they are kept when going back
  }

  show(index) {
    const { element } = this;
    while (element.children.length > index + 1) element.lastChild.remove();
    while (element.children.length <= index) element.append(this.makeBlock(element.children.length));
    element.querySelector(".latest")?.classList.remove("latest");
    element.lastChild.classList.add("latest");
    for (const form of element.querySelectorAll("form")) {
      for (const control of form.elements) control.disabled = !element.lastChild.contains(form);
    }
    element.scrollTop = element.scrollHeight;
    scrollToShow(element, element.lastChild);
  }

  makeBlock(index) {
    const { act: kind, said: content, answer } = this.steps[index];
    if (kind === "prose") return make("div", "prose", content.map(makeProseNode));
    const reply = make("pre", "", styledNodes(content));
    if (kind === "question") return make("div", "question", reply, this.makeForm(index));
    const guess = kind === "answer" && answer && this.guesses.get(index - 1);
    if (!guess) return make("div", kind, reply);
    const verdict = isCorrectGuess(guess, answer) ? make("p", "verdict good", `✓ ${guess} is right.`) : make("p", "verdict warning", `✗ Not ${guess}.`);
    return make("div", kind, reply, verdict);
  }

  makeForm(index) {
    const input = make("input");
    Object.assign(input, { value: this.guesses.get(index) ?? "", placeholder: "Your guess", autocomplete: "off", autocapitalize: "off" });
    input.setAttribute("aria-label", "Your guess");
    input.addEventListener("input", () => this.guesses.set(index, input.value.trim()));
    const form = make("form", "", input, make("button", "", "Check"));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      input.blur();
      this.onGuess();
    });
    return form;
  }

  // The input of the current question, if there is one.
  get guessInput() {
    return this.element.lastChild?.querySelector("input");
  }
}

// Builds a node from prose.py, which allows only the Markdown parser's tags and safe links.
function makeProseNode(node) {
  if (typeof node === "string") return node;
  const [tag, attribute, children] = node;
  const element = make(tag, "", children.map(makeProseNode));
  if (tag === "a") Object.assign(element, { href: attribute, rel: "noopener noreferrer", target: "_blank" });
  if (tag === "ol" && attribute) element.start = attribute;
  return element;
}

// Compares two values, ignoring spelling as the terminal does: +0042 is 42, TRUE is true, and "x = 1" is 1.
// Integers may be of any length.
function isCorrectGuess(guess, answer) {
  const normalize = (text) => {
    const word = text.normalize("NFKC").toLowerCase().replace(/[−–]/g, "-").replace(/\s/g, "").replace(/^["'“”‘’]+|["'“”‘’]+$/g, "");
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/.test(word)) return word;
    return /^[+-]?\d+$/.test(word) ? String(BigInt(word)) : String(Number(word));
  };
  return normalize(answer.includes("=") ? guess : guess.split(/[=＝]/).pop()) === normalize(answer);
}

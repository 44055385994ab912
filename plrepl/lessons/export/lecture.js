// A lecture's prose, entries and questions, up to the present step.

class Story {
  constructor(film, onGuess) {
    this.steps = film.steps;
    this.onGuess = onGuess;
    this.element = byId("story");
    this.guesses = new Map(); // by the question's step; they outlast going back
  }

  show(index) {
    const { element } = this;
    while (element.children.length > index + 1) element.lastChild.remove();
    while (element.children.length <= index) element.append(this.block(element.children.length));
    element.querySelector(".latest")?.classList.remove("latest");
    element.lastChild.classList.add("latest");
    for (const form of element.querySelectorAll("form")) {
      for (const control of form.elements) control.disabled = !element.lastChild.contains(form);
    }
    element.scrollTop = element.scrollHeight;
    keepInSight(element, element.lastChild);
  }

  block(index) {
    const { act, said, answer } = this.steps[index];
    if (act === "prose") return make("div", "prose", said.map(proseNode));
    const reply = make("pre", "", styled(said));
    if (act === "question") return make("div", "question", reply, this.form(index));
    const guess = act === "answer" && answer && this.guesses.get(index - 1);
    if (!guess) return make("div", act, reply);
    const verdict = isRight(guess, answer) ? make("p", "verdict good", `✓ ${guess} is right.`) : make("p", "verdict warning", `✗ Not ${guess}.`);
    return make("div", act, reply, verdict);
  }

  form(index) {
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

  // The field of the question that is being asked, if one is.
  get field() {
    return this.element.lastChild?.querySelector("input");
  }
}

// The tags are the Markdown parser's own, and prose.py has kept only links that are safe to follow.
function proseNode(node) {
  if (typeof node === "string") return node;
  const [tag, attribute, children] = node;
  const element = make(tag, "", children.map(proseNode));
  if (tag === "a") Object.assign(element, { href: attribute, rel: "noopener noreferrer", target: "_blank" });
  if (tag === "ol" && attribute) element.start = attribute;
  return element;
}

// Spelling aside, as on the terminal: +0042 is 42, TRUE is true, and "x = 1" is 1.
// Integers may be of any length.
function isRight(guess, answer) {
  const plain = (text) => {
    const word = text.normalize("NFKC").toLowerCase().replace(/[−–]/g, "-").replace(/\s/g, "").replace(/^["'“”‘’]+|["'“”‘’]+$/g, "");
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/.test(word)) return word;
    return /^[+-]?\d+$/.test(word) ? String(BigInt(word)) : String(Number(word));
  };
  return plain(answer.includes("=") ? guess : guess.split(/[=＝]/).pop()) === plain(answer);
}

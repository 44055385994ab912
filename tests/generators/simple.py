"""Random programs in the Deitels' Simple."""

import random
from collections import Counter

RELATIONS = ("==", "!=", "<", "<=", ">", ">=")
_VARIABLES = "abc"
_LAST_INDEX = 3


def program(rng: random.Random) -> str:
    """It fits 100 words, reads nothing, prints something, and halts without a fault."""
    while True:
        writer = _Writer(rng, wild=False)
        source = writer.program(statements=rng.randint(2, 4))
        if writer.words <= 100:
            return source


def wild_program(rng: random.Random) -> str:
    """It needs 1,000 words. It ends, but may read input, use floats and strings, or fault."""
    while True:
        writer = _Writer(rng, wild=True)
        source = writer.program(statements=rng.randint(4, 10))
        if writer.words <= 1000:
            return source


class _Writer:
    """Every variable stays below 10 in size, unless the program is wild."""

    def __init__(self, rng: random.Random, wild: bool) -> None:
        self.rng = rng
        self.wild = wild
        self.lines: list[str] = []  # `{name}` stands for the number of a marked line
        self.marks: dict[str, int] = {}
        self.counters = list("ijklmn")
        self.subroutines = rng.randint(0, 3 if wild else 1)
        self.inside = -1  # a subroutine calls only later ones
        self.arrays = wild or rng.random() < 0.4

    @property
    def words(self) -> int:
        """At least as many as the compiler will take."""
        text = " ".join(self.lines)
        counts = Counter(line.split()[0] for line in self.lines)
        costs = {"let": 2, "if": 4, "for": 20 if self.wild else 5, "next": 4, "gosub": 9}
        words = sum(costs.get(name, 3) * count for name, count in counts.items())
        operators = sum(text.count(f"{sign} ") for sign in "+-*/%^") + text.count("-(")
        constants = {word.strip("()[],") for word in text.split()}
        numbers = sum(word.lstrip("-")[:1].isdigit() for word in constants)
        return words + 4 * operators + 10 * (text.count("v(") + text.count("$")) + numbers + 16

    def program(self, statements: int) -> str:
        if self.arrays:
            self.lines.append(f"dim v({_LAST_INDEX})" + ", s$(6)" * self.wild)
        self.lines.append(f"let a = {self.rng.randint(-9, 9)}")
        self.block(statements, depth=0)
        self.lines += ["print a, b, c", "end"]
        for index in range(self.subroutines):
            self.inside = index
            self.marks[f"sub{self.inside}"] = len(self.lines)
            self.block(self.rng.randint(1, 2), depth=1)
            self.lines.append("return")
        numbers = {name: (index + 1) * 10 for name, index in self.marks.items()}
        numbered = enumerate((line.format(**numbers) for line in self.lines), 1)
        return "".join(f"{n * 10} {line}\n" for n, line in numbered)

    def block(self, statements: int, depth: int) -> None:
        for _ in range(statements):
            kinds = ["let", "let", "print", "gosub"] + ["if", "if", "for"] * (depth < 2)
            kind = self.rng.choice(kinds + ["input", "string"] * self.wild)
            if kind == "if":
                self.branch(depth)
            elif kind == "for" and self.counters:
                self.loop(depth)
            elif kind == "gosub" and self.inside + 1 < self.subroutines:
                callee = self.rng.randrange(self.inside + 1, self.subroutines)
                self.lines.append(f"gosub {{sub{callee}}}")
            elif kind == "input":
                self.lines.append(f"input {self.place()}")
            elif kind == "string":
                first = self.rng.choice(['let s$ = "xyz~"', 'let s$ = ""', "input s$"])
                self.lines += [first, 'print s$, "!"', "newline"]
            elif kind == "print":
                self.lines.append(f"print {self.expression(2)}")
            else:
                value = self.expression(2)
                bounded = value if self.wild and self.rng.random() < 0.7 else f"{value} % 10"
                self.lines.append(f"let {self.place()} = {bounded}")

    def branch(self, depth: int) -> None:
        mark = f"if{len(self.lines)}"
        test = f"{self.expression(1)} {self.rng.choice(RELATIONS)} {self.expression(1)}"
        self.lines.append(f"if {test} goto {{{mark}}}")
        self.block(1, depth + 1)
        self.marks[mark] = len(self.lines)
        self.lines.append("rem")

    def loop(self, depth: int) -> None:
        counter, rng = self.counters.pop(), self.rng
        first, last = sorted(rng.sample(range(-2, 5), 2), reverse=rng.random() < 0.4)
        step = rng.choice(["", " step 2"]) if first < last else f" step -{rng.randint(1, 2)}"
        if self.wild and rng.random() < 0.5:
            last, step = f"{self.operand()} % 5", f" step {self.operand()} % 2 * 2 + 0.5"
        self.lines.append(f"for {counter} = {first} to {last}{step}")
        self.lines.append(f"print {counter}")
        self.block(1, depth + 1)
        self.lines.append(rng.choice(["next", f"next {counter}"]))

    def place(self) -> str:
        if not self.arrays or self.rng.random() < 0.7:
            return self.rng.choice(_VARIABLES)
        name = self.rng.choice(_VARIABLES)
        if self.wild and self.rng.random() < 0.15:
            return f"v({name})"
        return self.rng.choice([f"v({self.rng.randint(0, _LAST_INDEX)})", f"v({name} % 2 + 2)"])

    def operand(self) -> str:
        if self.wild and self.rng.random() < 0.03:
            return self.rng.choice(["2.5", "0.5", "99999", "-99999"])
        return self.place() if self.rng.random() < 0.6 else str(self.rng.randint(-3, 9))

    def expression(self, depth: int) -> str:
        rng = self.rng
        if depth == 0 or rng.random() < 0.3:
            return self.operand()
        left, sign = self.expression(depth - 1), rng.choice("++--**/%^")
        if sign == "^":
            right = str(rng.randint(0, 2))
        elif sign in "/%" and not (self.wild and rng.random() < 0.2):
            right = str(rng.choice([-3, 2, 3]))
        else:
            right = self.expression(depth - 1)
        text = f"{left} {sign} {right}"
        return rng.choice([f"({text})", f"-({text})", text if self.wild else f"({text})"])

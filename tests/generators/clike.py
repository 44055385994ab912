"""Random C-like programs, each with a Python twin that says what it should print."""


def program(rng):
    name, text, _ = Twins(rng).function(["a"], [], 1)
    return f"var a = 5;\n{text}begin print({name}(3, 4)); print(a) end."


class Twins:
    """Writes a random program twice, in the language and in Python."""

    def __init__(self, random):
        self.random = random
        self.count = 0

    def expression(self, names, calls, depth=2):
        kind = self.random.randrange(7) if depth else 0
        if kind < 2:
            return (self.random.choice([*names, str(self.random.randrange(9))]),) * 2
        (a, pa), (b, pb), (c, pc) = (self.expression(names, calls, depth - 1) for _ in range(3))
        if kind == 2 and calls:
            name = self.random.choice(calls)
            return f"{name}({a}, {b})", f"{name}({pa}, {pb})"
        return self.random.choice(
            [
                (f"({a} - {b} * {c})", f"({pa} - {pb} * {pc})"),
                (f"({a} /% 3 + {b} % 4)", f"({pa} // 3 + {pb} % 4)"),
                (f"({a} | {b} & {c})", f"(({pa} | {pb}) & {pc})"),
                (f"({a} < {b} ? {c} : ~{a})", f"({pc} if {pa} < {pb} else ~{pa})"),
                (f"+({a} || !{b} && {c})", f"int(bool({pa} or not {pb} and {pc}))"),
            ]
        )

    def statement(self, names, calls, depth, in_loop=False):
        """The Python is a list of lines."""
        kind, (e, pe) = self.random.randrange(8 if depth else 4), self.expression(names, calls)
        if kind == 0 and in_loop:
            word = self.random.choice(["break", "continue"])
            return f"begin if odd {e} then {word} end", [f"if {pe} % 2: {word}"]
        if kind < 3:
            name = self.random.choice(names)
            return f"{name} := {e} % 100", [f"{name} = {pe} % 100"]
        if kind == 3:
            return f"print({e})", [f"out.append({pe})"]
        (s, ps), (t, pt) = (
            self.statement(names, calls, depth - 1, in_loop or kind == 7) for _ in range(2)
        )
        if kind == 4:
            return f"begin {s}; {t} end", ps + pt
        if kind == 5:
            return f"if {e} then {s} else {t}", [f"if {pe}:", *inset(ps), "else:", *inset(pt)]
        if kind == 6:
            python = [f"if (k := {pe} % 4) in (0, 1):", *inset(ps), "elif k == 2:", *inset(pt)]
            return f"begin switch {e} % 4 case 0, 1: {s} case 2: {t} end", python
        i = f"i{depth}"
        loop = f"for ({i} := 0; {i} < 2; {i} := {i} + 1) begin {s}; {t} end"
        return loop, ["for _ in range(2):", *inset(ps + pt)]

    def function(self, outer, calls, depth):
        self.count += 1
        name, (p, q, v) = f"f{self.count}", self.random.sample("abcde", 3)
        names, calls = sorted({*outer, p, q, v}), list(calls)
        text = f"func {name}({p}, {q}) var {v}, i1, i2; "
        python = [f"nonlocal {n}" for n in outer if n not in (p, q, v)] + [f"{v} = 0"]
        for _ in range(depth):
            inner, more, lines = self.function(names, calls[-1:], depth - 1)
            calls, text, python = [*calls, inner], text + more, python + lines
        (s, ps), (e, pe) = self.statement(names, calls, 2), self.expression(names, calls)
        text += f"begin {s}; return {e} % 50 end;\n"
        return name, text, [f"def {name}({p}, {q}):", *inset([*python, *ps, f"return {pe} % 50"])]


def inset(lines):
    return [" " + line for line in lines]

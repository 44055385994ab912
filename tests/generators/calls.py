"""Programs of nested procedures that make one random chain of calls."""

import random
from dataclasses import dataclass, field


@dataclass(eq=False)
class _Procedure:
    name: str
    parent: "_Procedure | None"
    variables: list[str]
    children: list["_Procedure"] = field(default_factory=list)
    calls: list[tuple[int, str]] = field(default_factory=list)  # at which depth, and whom

    def outward(self):
        return [self, *(self.parent.outward() if self.parent else [])]

    def callable(self):
        """Its own procedures, and those around it that are declared no later than it is."""
        found = list(self.children)
        for each in self.outward()[:-1]:
            found += each.parent.children[: each.parent.children.index(each) + 1]
        return found


def call_chain(seed):
    """A PL/0 program, and the depth of its deepest call, during which `stop` is set to 1."""
    rng = random.Random(seed)
    main = _Procedure("main", None, ["depth", "stop"])
    procedures = [main]
    for number in range(rng.randint(2, 9)):
        parent = procedures[-1] if rng.random() < 0.6 else rng.choice(procedures)
        variables = [f"v{number}x{n}" for n in range(rng.choice((0, 1, 1, 2, 9)))]
        procedures.append(_Procedure(f"p{number}", parent, variables))
        parent.children.append(procedures[-1])
    current, deepest = main, rng.choice((1, 2, 3, 4, 5, 6, 8, 11, 16, 45))
    for depth in range(deepest):
        inwards = current.children and rng.random() < 0.6
        callee = rng.choice(current.children if inwards else current.callable())
        current.calls.append((depth, callee.name))
        current = callee

    def block(procedure):
        names = [name for each in procedure.outward()[:-1] for name in each.variables] or ["stop"]
        body = [f"if depth = {deepest} then stop := 1"]
        body += [f"{rng.choice(names)} := {rng.choice(names)} + depth * stop"]
        body += [
            f"if depth = {depth} then begin depth := depth + 1; call {name} end"
            for depth, name in procedure.calls
        ]
        lines = [f"var {', '.join(procedure.variables)};"] if procedure.variables else []
        lines += [f"procedure {each.name};\n{block(each)};" for each in procedure.children]
        start = [] if procedure.parent else ["depth := 0", "stop := 0"]
        return "\n".join([*lines, "begin", ";\n".join([*start, *body]), "end"])

    return block(main) + ".\n", deepest

"""Finds what a faulty compiler has left in p-code, without running it, and names the bug."""

from collections.abc import Iterator

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, Severity
from plrepl.languages.pcode.findings import Finding, Wording
from plrepl.languages.pcode.flow import Flaw, Flow, Problem, target_flaw
from plrepl.languages.pcode.levels import check_levels
from plrepl.languages.pcode.loader import Loaded
from plrepl.languages.pcode.remarks import Misnomer
from plrepl.languages.program import Unit
from plrepl.machines.pcode.dialect import TRANSFERS
from plrepl.machines.pcode.instructions import Op, stack_effect

_MISNAMED = "wrong-name"


def verify(unit: Unit) -> dict[int, list[Diagnostic]]:
    """The findings in a loaded file by address, in order.

    Those in dead code are warnings, and so are those that rest on a remark.
    """
    loaded: Loaded = unit.details
    if loaded is None or loaded.flow is None:
        return {}
    flow, words = loaded.flow, Wording(unit, loaded)
    problems = sorted((*flow.problems, *_dead_jumps(flow)), key=lambda problem: problem.address)
    findings = [_describe(problem, flow, words) for problem in problems[:MAX_ERRORS]]
    findings += check_levels(flow, loaded.layout, words)
    faulty = {finding.address for finding in findings}
    # A wrong call misplaces its callee, and so every name in there.
    if all(flow.code[address].op is not Op.CAL for address in faulty):
        findings += [_misnamed(m, flow, words) for m in loaded.misnomers if m.address not in faulty]
    found: dict[int, list[Diagnostic]] = {}
    for address, code, message, cause in sorted(set(findings))[:MAX_ERRORS]:
        live = address in flow.owners
        text = f"at {words.address(address)}, {flow.code[address]} {message}"
        found.setdefault(address, []).append(
            Diagnostic(
                Severity.ERROR if live and code != _MISNAMED else Severity.WARNING,
                unit.debug_info[address].span,
                code,
                text if live else f"{text}, though no path leads here",
                cause,
            )
        )
    return found


def _dead_jumps(flow: Flow) -> Iterator[Problem]:
    """A block's first JMP seldom runs, as calls go to its INT, but it should be patched too."""
    for address, instruction in flow.code.items():
        dead = instruction.op in TRANSFERS and address not in flow.owners
        if dead and (flaw := target_flaw(flow.code, address)):
            yield Problem(flaw, address)


def _misnamed(misnomer: Misnomer, flow: Flow, words: Wording) -> Finding:
    address, remark, reached, meant = misnomer
    op, level, _, _ = flow.code[address]
    there = f"what is called {reached}" if reached else f"another place than {remark} does"
    message = f"is marked {remark}, but leads to {there} elsewhere"
    cause = "its level or its operand is wrong, or else the remark is"
    if meant:
        operand = words.address(meant[1]) if op is Op.CAL else meant[1]
        wrong = "operand" if meant[0] == level else "level"
        cause = f"usually the {wrong} is wrong: from here, {remark} is at {meant[0]} {operand}"
    return Finding(address, _MISNAMED, message, cause)


def _describe(problem: Problem, flow: Flow, words: Wording) -> Finding:
    message, cause = _DESCRIBERS[problem.flaw](problem, flow, words)
    return Finding(problem.address, problem.flaw.value, message, cause)


def _invalid(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    return (
        f"is not an instruction of the dialect {words.dialect}",
        "the compiler and the machine number their operations differently: try another --dialect",
    )


def _out_of_range(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    instruction = flow.code[problem.address]
    addresses = f"0 to {words.address(len(flow.code) - 1)}"
    if words.scale > 1:
        return (
            f"leads to no instruction: addresses are multiples of {words.scale} from {addresses}",
            f"usually the compiler emits an index into its code, not multiplied by {words.scale}",
        )
    cause = "usually the jump was patched with the wrong value, or with an address one too far"
    if instruction.op is Op.CAL:
        cause = (
            "usually the procedure's address in the symbol table was not set when its body began"
        )
    return f"leads outside the code, which runs from {addresses}", cause


def _unpatched(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    if flow.code[problem.address].op is Op.CAL:
        return (
            "calls address 0, which starts the whole program again",
            "usually the procedure's address was never entered in the symbol table",
        )
    return (
        "jumps to 0: its target was never patched",
        "the compiler must keep the jump's address when it emits it, and fill in the target later",
    )


def _trespass(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    op, _, target, _ = flow.code[problem.address]
    if op is Op.CAL:
        entered = flow.owners[flow.landing(target)]
        part = "start" if entered.entry == flow.landing(target) else "middle"
        cause = "usually the address in the symbol table is off by one, or is another entry's"
        if flow.landing(target) != target:
            cause = f"it goes by way of {flow.code[target]} at {words.address(target)}; {cause}"
        return f"calls the {part} of {words.name(entered)}, not the start of a procedure", cause
    here, there = flow.owners[problem.address], flow.owners[target]
    return (
        f"jumps out of {words.name(here)} and into {words.name(there)}",
        "usually the jump was patched with a stale address, such as one saved in a global variable",
    )


def _underflow(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    needed, spare = problem.numbers
    cause = "usually the code of an operand is missing, or comes after the instruction that uses it"
    if (jump := _jump_over_operand(flow, problem.address)) is not None:
        cause = (
            f"{flow.code[jump]} at {words.address(jump)} lands in the middle of this statement: "
            "usually its target is off by one"
        )
    return (
        f"takes {words.values(needed)} from the stack, which has {spare or 'none'} above the frame",
        cause,
    )


def _jump_over_operand(flow: Flow, address: int) -> int | None:
    """The jump that leads to this straight code, if it skips a push that nothing else reaches."""
    while flow.sources.get(address) == address - 1:
        address -= 1
    skipped = flow.code.get(address - 1)
    if skipped is None or address - 1 in flow.owners or not stack_effect(skipped.op, skipped.a)[1]:
        return None
    return flow.sources.get(address)


def _uneven(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    join, *depths = problem.numbers
    ours, theirs = (max(depth - flow.owners[join].size, 0) for depth in depths)
    cause = "usually a statement leaves a value without storing it, or a jump is off by one"
    if ours < theirs:
        cause = "usually a jump's target is off by one, and lands in the middle of a statement"
    return (
        f"goes on to {words.address(join)} with {words.values(ours)} on the stack, "
        f"but another path gets there with {theirs or 'none'}",
        cause,
    )


def _no_frame(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    op, _, size, _ = flow.code[problem.address]
    name, header = words.name(flow.owners[problem.address]), flow.header
    if op is Op.INT:
        return (
            f"gives {name} a frame of {size}, but the header alone takes {header} cells",
            f"the operand must be {header} plus the number of variables",
        )
    return (
        f"runs before {name} has made its frame, so values will land on the links",
        f"usually the block's {words.reserve} is missing, or a jump or call to it goes one too far",
    )


def _no_return(problem: Problem, flow: Flow, words: Wording) -> tuple[str, str]:
    op, _, target, _ = flow.code[problem.address]
    following = flow.owners.get(target if op is Op.JMP else problem.address + 1)
    where = f"on into {words.name(following)}" if following else "off the end of the code"
    return (
        f"lets {words.name(flow.owners[problem.address])} run {where}, with no return",
        f"the compiler must end each block with {words.ending}",
    )


_DESCRIBERS = {
    Flaw.INVALID: _invalid,
    Flaw.OUT_OF_RANGE: _out_of_range,
    Flaw.UNPATCHED: _unpatched,
    Flaw.TRESPASS: _trespass,
    Flaw.UNDERFLOW: _underflow,
    Flaw.UNEVEN: _uneven,
    Flaw.NO_FRAME: _no_frame,
    Flaw.NO_RETURN: _no_return,
}

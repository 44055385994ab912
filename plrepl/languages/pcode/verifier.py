"""Checks loaded p-code without running it, and names the compiler bug behind each finding.

`flow` has already found the problems with jumps and with the stack, and `_Describer` puts them
into words. `_LevelChecker` adds the wrong levels and offsets, which depend on how procedures nest.
"""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, Severity
from plrepl.languages.pcode.flow import FlowProblem, PCodeFlow, ProblemKind, Procedure, StaticChains
from plrepl.languages.pcode.loader import PCodeDetails
from plrepl.languages.pcode.naming import NameMismatch
from plrepl.languages.program import Unit
from plrepl.machines.pcode.instructions import CELL_ACCESSES, JUMPS_AND_CALLS, Op, stack_effect

_WRONG_NAME = "wrong-name"
_LEVEL_RULE = "the level is the current block's level minus the level of the name's declaration"


class _Finding(NamedTuple):
    address: int
    code: str
    message: str  # the rest of a sentence whose subject is the instruction
    cause: str  # the compiler bug that is usually behind it


def verify(unit: Unit) -> dict[int, list[Diagnostic]]:
    """Return the diagnostics for a loaded file, by ascending address.

    Those in dead code are only warnings, and so are those that rely on a comment.
    """
    details = unit.details
    if not isinstance(details, PCodeDetails) or details.flow is None:
        return {}
    flow, describer = details.flow, _Describer(unit, details, details.flow)
    problems = sorted((*flow.problems, *_dead_jumps(flow)), key=lambda problem: problem.address)
    findings = [*map(describer.describe, problems[:MAX_ERRORS]), *_check_levels(describer)]
    faulty = {finding.address for finding in findings}
    # A wrong call misplaces its callee, and so every name in there.
    if all(flow.code[address].op is not Op.CAL for address in faulty):
        findings += [describer.wrong_name(m) for m in details.mismatches if m.address not in faulty]
    diagnostics: dict[int, list[Diagnostic]] = {}
    for address, code, message, cause in sorted(set(findings))[:MAX_ERRORS]:
        severity = Severity.WARNING if code == _WRONG_NAME else Severity.ERROR
        text = f"at {describer.address(address)}, {flow.code[address]} {message}"
        if address not in flow.owners:
            severity, text = Severity.WARNING, f"{text}, though no path leads here"
        diagnostic = Diagnostic(severity, unit.debug_info[address].span, code, text, cause)
        diagnostics.setdefault(address, []).append(diagnostic)
    return diagnostics


def _dead_jumps(flow: PCodeFlow) -> Iterator[FlowProblem]:
    """Yield the bad targets in dead code. A block's first JMP seldom runs, but needs a patch."""
    for address, instruction in flow.code.items():
        is_dead = instruction.op in JUMPS_AND_CALLS and address not in flow.owners
        if is_dead and (problem := flow.check_target(address)):
            yield problem


def _values(count: int) -> str:
    return {0: "no value", 1: "1 value"}.get(count, f"{count} values")


class _Describer:
    """Gives each problem a message and a cause, with the file's own addresses and mnemonics."""

    def __init__(self, unit: Unit, details: PCodeDetails, flow: PCodeFlow) -> None:
        self.flow, self.dialect, self.layout = flow, details.dialect, details.layout
        spellings = self.dialect.spellings()
        self.int_spelling = str(spellings.get(Op.INT, "INT"))
        self.return_spelling = str(spellings.get(Op.RETURN, "a return"))
        self._names = {scope.entry: scope.name for scope in unit.scopes}

    def address(self, address: int) -> str:
        return str(address * self.layout.address_scale)

    def name(self, procedure: Procedure) -> str:
        return self._names.get(procedure.entry, "main")

    def describe(self, problem: FlowProblem) -> _Finding:
        describers = {
            ProblemKind.INVALID: self._invalid,
            ProblemKind.OUT_OF_RANGE: self._out_of_range,
            ProblemKind.UNPATCHED: self._unpatched,
            ProblemKind.WRONG_PROCEDURE: self._wrong_procedure,
            ProblemKind.UNDERFLOW: self._underflow,
            ProblemKind.UNEVEN: self._uneven,
            ProblemKind.NO_FRAME: self._no_frame,
            ProblemKind.NO_RETURN: self._no_return,
        }
        return _Finding(problem.address, problem.kind.value, *describers[problem.kind](problem))

    def wrong_name(self, mismatch: NameMismatch) -> _Finding:
        address, comment, actual_name, expected = mismatch
        op, level, _, _ = self.flow.code[address]
        target = f"another place than {comment} does"
        if actual_name:
            target = f"what is called {actual_name}"
        cause = "its level or its operand is wrong, or else the comment is"
        if expected:
            operand = self.address(expected[1]) if op is Op.CAL else expected[1]
            field = "operand" if expected[0] == level else "level"
            place = f"{expected[0]} {operand}"
            cause = f"usually the {field} is wrong: from here, {comment} is at {place}"
        message = f"is marked {comment}, but leads to {target} elsewhere"
        return _Finding(address, _WRONG_NAME, message, cause)

    def _invalid(self, problem: FlowProblem) -> tuple[str, str]:
        return (
            f"is not an instruction of the dialect {self.dialect.name}",
            "the compiler and the machine number their operations differently: "
            "try another --dialect",
        )

    def _out_of_range(self, problem: FlowProblem) -> tuple[str, str]:
        addresses = f"0 to {self.address(len(self.flow.code) - 1)}"
        if (scale := self.layout.address_scale) > 1:
            return (
                f"leads to no instruction: addresses are multiples of {scale} from {addresses}",
                f"usually the compiler emits an index into its code, not multiplied by {scale}",
            )
        bug = "the jump was patched with the wrong value, or with an address one too far"
        if self.flow.code[problem.address].op is Op.CAL:
            bug = "the procedure's address in the symbol table was not set when its body began"
        return f"leads outside the code, which runs from {addresses}", f"usually {bug}"

    def _unpatched(self, problem: FlowProblem) -> tuple[str, str]:
        if self.flow.code[problem.address].op is Op.CAL:
            cause = "usually the procedure's address was never entered in the symbol table"
            return "calls address 0, which starts the whole program again", cause
        return (
            "jumps to 0: its target was never patched",
            "the compiler must keep the jump's address when it emits it, "
            "and fill in the target later",
        )

    def _wrong_procedure(self, problem: FlowProblem) -> tuple[str, str]:
        flow = self.flow
        op, _, target, _ = flow.code[problem.address]
        if op is Op.CAL:
            entry = flow.final_target(target)
            callee = flow.owners[entry]
            part = "start" if callee.entry == entry else "middle"
            cause = "usually the address in the symbol table is off by one, or is another entry's"
            if entry != target:
                cause = f"it goes by way of {flow.code[target]} at {self.address(target)}; {cause}"
            return f"calls the {part} of {self.name(callee)}, not the start of a procedure", cause
        here, there = flow.owners[problem.address], flow.owners[target]
        bug = "the jump was patched with a stale address, such as one saved in a global variable"
        return f"jumps out of {self.name(here)} and into {self.name(there)}", f"usually {bug}"

    def _underflow(self, problem: FlowProblem) -> tuple[str, str]:
        needed, available = _values(problem.numbers[0]), problem.numbers[1] or "none"
        message = f"takes {needed} from the stack, which has {available} above the frame"
        if (jump := self._jump_over_operand(problem.address)) is not None:
            return message, (
                f"{self.flow.code[jump]} at {self.address(jump)} lands in the middle of this "
                "statement: usually its target is off by one"
            )
        bug = "the code of an operand is missing, or comes after the instruction that uses it"
        return message, f"usually {bug}"

    def _jump_over_operand(self, address: int) -> int | None:
        """Return the jump that leads to this code, if it skips a push that nothing else reaches."""
        flow = self.flow
        while flow.predecessors.get(address) == address - 1:
            address -= 1
        skipped = flow.code.get(address - 1)
        if skipped is None or address - 1 in flow.owners:
            return None
        _, pushes = stack_effect(skipped.op, skipped.a)
        return flow.predecessors.get(address) if pushes else None

    def _uneven(self, problem: FlowProblem) -> tuple[str, str]:
        join, *depths = problem.numbers
        count, other_count = (max(depth - self.flow.owners[join].size, 0) for depth in depths)
        cause = "usually a statement leaves a value without storing it, or a jump is off by one"
        if count < other_count:
            cause = "usually a jump's target is off by one, and so is in the middle of a statement"
        return (
            f"goes on to {self.address(join)} with {_values(count)} on the stack, "
            f"but another path gets there with {other_count or 'none'}",
            cause,
        )

    def _no_frame(self, problem: FlowProblem) -> tuple[str, str]:
        op, _, size, _ = self.flow.code[problem.address]
        name, header = self.name(self.flow.owners[problem.address]), self.flow.header
        if op is Op.INT:
            message = f"gives {name} a frame of {size}, but the header alone takes {header} cells"
            return message, f"the operand must be {header} plus the number of variables"
        return (
            f"runs before {name} has made its frame, so values will land on the links",
            f"usually the block's {self.int_spelling} is missing, "
            "or a jump or call to it goes one too far",
        )

    def _no_return(self, problem: FlowProblem) -> tuple[str, str]:
        op, _, target, _ = self.flow.code[problem.address]
        following = self.flow.owners.get(target if op is Op.JMP else problem.address + 1)
        where = f"on into {self.name(following)}" if following else "off the end of the code"
        message = f"lets {self.name(self.flow.owners[problem.address])} run {where}, with no return"
        return message, f"the compiler must end each block with {self.return_spelling}"


def _check_levels(describer: _Describer) -> list[_Finding]:
    """Check levels and offsets against the nesting that the calls show, or that the layout shows.

    One wrong CAL misplaces its callee, and makes correct code in there look wrong. So the nesting
    with fewer findings is used.
    """
    findings = list(_LevelChecker(describer, describer.flow.chains_from_calls()).check())
    if findings and (chains := describer.flow.chains_from_layout()):
        return min(list(_LevelChecker(describer, chains).check()), findings, key=len)
    return findings


class _LevelChecker:
    def __init__(self, describer: _Describer, chains: StaticChains) -> None:
        self.describer = describer
        self.flow = flow = describer.flow
        self.chains = chains
        self.links = describer.layout.links
        # Some compilers add to a frame after its first INT: inner procedures see that much of it.
        self.sizes = {procedure: procedure.size for procedure in flow.procedures.values()}
        for address in flow.callees:
            caller = flow.owners[address]
            self.sizes[caller] = max(self.sizes[caller], flow.depths[address])
        no_frame = (problem for problem in flow.problems if problem.kind is ProblemKind.NO_FRAME)
        self.frameless = {flow.owners[problem.address] for problem in no_frame}
        self.reported: set[tuple[Procedure, int]] = set()
        self.overruns: dict[Procedure, list[int]] = {}  # the accesses past the end of each frame

    def check(self) -> Iterator[_Finding]:
        for address, procedure in sorted(self.flow.owners.items()):
            op, level, _, _ = self.flow.code[address]
            if op is not Op.CAL and op not in CELL_ACCESSES:
                continue
            chain = self.chains.get(procedure)
            if level < 0 or (chain and level >= len(chain)):
                yield self._bad_level(address, procedure, level)
            elif op is Op.CAL and chain:
                yield from self._check_call(address, chain)
            elif op is not Op.CAL and (chain or level == 0):
                yield from self._check_offset(address, chain[level] if chain else procedure)
        for owner, addresses in self.overruns.items():
            yield self._overrun(owner, addresses)

    def _bad_level(self, address: int, procedure: Procedure, level: int) -> _Finding:
        if level < 0:
            cause = f"usually the subtraction is reversed: {_LEVEL_RULE}"
            return _Finding(address, "bad-level", "has a negative level", cause)
        depth, name = len(self.chains[procedure]) - 1, self.describer.name(procedure)
        nested = f"is nested only {depth} deep" if depth else "is the outermost block"
        cause = f"usually the compiler forgets to subtract: {_LEVEL_RULE}"
        return _Finding(address, "bad-level", f"has level {level}, but {name} {nested}", cause)

    def _check_call(self, address: int, chain: tuple[Procedure, ...]) -> Iterator[_Finding]:
        callee = self.flow.callees.get(address)
        if callee is None or callee not in self.chains:
            return
        link, parent = chain[self.flow.code[address].level], self.chains[callee][1]
        if link is not parent:
            name, actual, outer = map(self.describer.name, (callee, link, parent))
            message = f"gives {name} a static link to {actual}, but {name} belongs inside {outer}"
            cause = f"usually the call goes to the wrong procedure; if not, {_LEVEL_RULE}"
            if parent in chain:
                cause = f"it should have level {chain.index(parent)}: {_LEVEL_RULE}"
            yield _Finding(address, "bad-level", message, cause)

    def _check_offset(self, address: int, owner: Procedure) -> Iterator[_Finding]:
        op, level, offset, _ = self.flow.code[address]
        name, depth = self.describer.name(owner), self.flow.depths[address]
        size = self.sizes[owner] if level else depth
        if level == 0 and op is Op.STO and depth > owner.size:
            size -= 1  # the value that it pops
        if (owner, offset) in self.reported or owner in self.frameless:
            return
        if offset in self.links:
            message = f"reaches the {self.links[offset]} of {name}, not a variable"
            first = self.flow.header
            cause = f"variables start at offset {first}: usually the compiler counts them from 0"
        elif owner.arguments is not None and offset < -owner.arguments:
            pushed = _values(owner.arguments)
            message = f"reaches below the frame of {name}, which is passed {pushed}"
            cause = "usually a parameter's offset is off by one, or a call leaves out an argument"
        else:
            if offset >= size and not self.flow.is_argument_store(address):
                self.overruns.setdefault(owner, []).append(address)
            return
        self.reported.add((owner, offset))
        yield _Finding(address, "bad-offset", message, cause)

    def _overrun(self, owner: Procedure, addresses: list[int]) -> _Finding:
        """Make one finding of all the accesses that one small INT leaves outside the frame."""
        first, describer, entry = addresses[0], self.describer, self.flow.code[owner.entry]
        message = f"reaches past the frame of {describer.name(owner)}, which has {owner.size} cells"
        if entry.op is Op.INT:
            message += f" ({entry} at {describer.address(owner.entry)})"
        if len(addresses) > 1:
            others = ", ".join(map(describer.address, addresses[1:6]))
            message += f"; so does the code at {others}"
        if len(addresses) > 6:
            message += ", ..."
        needed = max(self.flow.code[address].a for address in addresses) + 1
        cause = (
            f"usually that block's {describer.int_spelling} is too small: it must be "
            f"{self.flow.header} plus the number of variables, so at least {needed}"
        )
        if len(self.chains.get(self.flow.owners[first], ())) > 1:
            cause += ". Or the level is wrong, and the variable is another block's"
        return _Finding(first, "bad-offset", message, cause)

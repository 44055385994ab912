"""Finds the usual mistakes in SML, for `plrepl check` and to explain a fault or a loop."""

from collections.abc import Iterable, Iterator

from plrepl.common.diagnostics import Diagnostic, error, in_source_order, warning
from plrepl.common.source import Span
from plrepl.languages.program import Unit
from plrepl.languages.sml.dialects import RENUMBER_HINT
from plrepl.languages.sml.reachability import Analysis, analyse
from plrepl.languages.sml.zero_step_loops import ZeroStepLoop, find_loops
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.instructions import BRANCHES, CONDITIONAL, MEMORY_READS, Op, Word
from plrepl.machines.simpletron.machine import Simpletron

_Finding = tuple[int, Fault]  # the address to blame, and why


def verify(unit: Unit) -> tuple[Diagnostic, ...]:
    analysis = analyse(unit)
    errors = [*_bad_words(analysis), *_overwrites(analysis)]
    checks = (_unset_words, _zero_steps, _unpatched_branches, _code_as_data)
    warnings = [finding for check in checks for finding in check(analysis)]
    spans = {address: info.span for address, info in unit.debug_info.items()}
    return in_source_order(
        report(spans.get(address, Span(1, 1, 1, 2)), fault.code, fault.message, fault.hint)
        for report, findings in ((error, errors), (warning, warnings))
        for address, fault in findings
    )


def explain_fault(analysis: Analysis, machine: Simpletron, fault: Fault) -> Fault:
    """Return the fault, with the mistake that caused it if that is known."""
    op, operand = machine.decode(machine.pc)
    if fault.code in ("bad-opcode", "off-the-end"):
        word = machine.memory[machine.pc] if fault.code == "bad-opcode" else 0
        return _not_an_instruction(analysis, machine.pc, word)
    if op in MEMORY_READS and operand in analysis.never_set():
        cause = never_set(analysis, machine.pc, operand)
        return Fault(fault.code, f"{fault.message}; {cause.message}", cause.hint)
    # A loop that cannot end often overflows first.
    loops = (loop for loop in find_loops(analysis) if machine.pc in loop.addresses)
    causes = (_zero_step_loop(analysis, loop) for loop in loops)
    return Fault(fault.code, fault.message, _best_cause(analysis, machine, causes) or fault.hint)


def explain_loop(analysis: Analysis, machine: Simpletron) -> str:
    causes = [fault for _, fault in (*_unpatched_branches(analysis), *_zero_steps(analysis))]
    unset = analysis.never_set()
    for address, readers in analysis.fetchers.items():
        adds = [reader for reader in readers if analysis.decoded[reader][0] is Op.ADD]
        if address in unset:
            causes.append(never_set(analysis, (adds or readers)[0], address))
        elif adds and address not in analysis.storers and not machine.read(address):
            causes.append(_lost_constant(analysis, "zero-step", adds[0], address, "is always 0"))
    return _best_cause(analysis, machine, causes)


def _best_cause(analysis: Analysis, machine: Simpletron, causes: Iterable[Fault]) -> str:
    """Prefer code that has been overwritten, since the data there may be a valid instruction."""
    for writer, fault in _overwrites(analysis):
        _, address = analysis.decoded[writer]
        if machine.read(address) != analysis.words[address]:
            return fault.message
    return next((f"{cause.message}: {cause.hint}" for cause in causes), "")


def _bad_words(analysis: Analysis) -> Iterator[_Finding]:
    for address, predecessor in analysis.reached.items():
        if address not in analysis.decoded and address not in analysis.built:
            word = analysis.words.get(address, 0)
            fault = _not_an_instruction(analysis, address, word)
            is_typo = fault.code in ("lost-zero", "bad-opcode")
            yield address if is_typo or predecessor is None else predecessor, fault


def _overwrites(analysis: Analysis) -> Iterator[_Finding]:
    """Find stores into code that runs later. Code that is finished may serve as a variable."""
    for address, writers in analysis.storers.items():
        if address in analysis.live_code and address not in analysis.built:
            for writer in (writer for writer in writers if writer in analysis.reached):
                if address in analysis.reachable_from(analysis.successors(writer)):
                    yield writer, _overwritten(analysis, writer, address)
                    break


def _unset_words(analysis: Analysis) -> Iterator[_Finding]:
    for address in analysis.never_set():
        reader = analysis.fetchers[address][0]
        yield reader, never_set(analysis, reader, address)


def _zero_steps(analysis: Analysis) -> Iterator[_Finding]:
    """Find constants that are 0 where that cannot be intended, because a loop depends on them."""
    reported = set(analysis.never_set())
    for loop in find_loops(analysis):
        if loop.zero not in reported:
            reported.add(loop.zero)
            yield loop.step, _zero_step_loop(analysis, loop)


def _unpatched_branches(analysis: Analysis) -> Iterator[_Finding]:
    """Find branches to 00, but only where there is code that nothing leads to."""
    halts = analysis.halts
    dead = [
        address
        for address in analysis.decoded
        if address not in analysis.reached and not analysis.is_data(address)
        if address - 1 in analysis.live_code
    ]
    for address, (op, operand) in analysis.live_code.items():
        if op in BRANCHES and operand == 0 and not analysis.is_dynamic:
            # A loop that runs until its input ends has an unreachable HALT after it.
            ahead = [a for a in dead if a > address and (op in CONDITIONAL or a not in halts)]
            if ahead:
                name = analysis.dialect.address_name
                message = f"{_describe(analysis, address)} goes to {name(0)}"
                message += f", and nothing leads to the code at {name(ahead[0])}"
                hint = "a jump forward has operand 00 until pass 2 fills it in from flags"
                yield address, Fault("unpatched", message, hint)


def _code_as_data(analysis: Analysis) -> Iterator[_Finding]:
    for address, readers in analysis.fetchers.items():
        is_constant = address not in analysis.storers and not analysis.is_dynamic
        if address in analysis.live_code and is_constant:
            op = analysis.decoded[address][0]
            where = analysis.dialect.address_name(address)
            message = f"{_describe(analysis, readers[0])} uses the {op.name} at {where} as data"
            hint = "check the operand" if op is not Op.HALT else "data starts after the HALT"
            yield readers[0], Fault("code-as-data", message, hint)


# ---- Describing the mistakes, in the same words for a fault and for `plrepl check`


def _describe(analysis: Analysis, address: int) -> str:
    """Return a phrase such as `the READ at 03`."""
    return f"the {analysis.decoded[address][0].name} at {analysis.dialect.address_name(address)}"


def _not_an_instruction(analysis: Analysis, address: int, word: Word) -> Fault:
    """Explain why the program reaches a word that cannot be run."""
    dialect, loaded = analysis.dialect, analysis.words.get(address, 0)
    where, shown = dialect.address_name(address), dialect.show(word)
    if address in analysis.built and address in analysis.storers:
        message = f"{_describe(analysis, analysis.storers[address][0])} built {shown} at {where}"
        hint = "check the index or the return address that went into it"
        return Fault("bad-opcode", f"{message}, which is not an instruction", hint)
    if address in analysis.decoded and address in analysis.storers:
        return _overwritten(analysis, analysis.storers[address][0], address)
    if corrected := _with_lost_zero(analysis, address, loaded):
        message = f"a lost zero: {loaded} at {where} is not an instruction"
        hint = f"write {dialect.show(corrected)}, {dialect.mnemonic(corrected)}"
        return Fault("lost-zero", message, hint)
    if isinstance(word, int) and word >= dialect.size and not analysis.is_data(address):
        message = f"unknown opcode {word // dialect.size} in {shown} at {where}"
        hint = "--strict leaves out the extensions" if dialect.strict else RENUMBER_HINT
        return Fault("bad-opcode", message, hint)
    return _left_the_code(analysis, address, word)


def _left_the_code(analysis: Analysis, address: int, word: Word) -> Fault:
    """Explain how a word is reached that was never meant as an instruction."""
    dialect, where = analysis.dialect, analysis.dialect.address_name(address)
    predecessor = analysis.reached.get(address)
    falls_through = address - 1 in analysis.reached and address in analysis.successors(address - 1)
    branch = predecessor if predecessor in analysis.decoded and not falls_through else None
    subject = "the program runs" if branch is None else f"{_describe(analysis, branch)} leads"
    if address >= dialect.size:
        target = "the end of memory"
    elif word or analysis.is_data(address):
        target = f"the data at {where} ({dialect.show(word)})"
    else:
        target = f"the empty word {where}"
    halt = f"end the code with {dialect.show(dialect.encode(Op.HALT) or 0)}"
    if not analysis.halts:
        return Fault("missing-halt", f"a missing HALT: {subject} into {target}", halt)
    hint = "check its operand: a compiler may have patched it with the wrong location"
    if branch is None:
        hint = f"{halt} or a BRANCH before this word" if address else "code must start at 00"
    return Fault("into-data", f"{subject} into {target}", hint)


def _overwritten(analysis: Analysis, writer: int, address: int) -> Fault:
    dialect, word = analysis.dialect, analysis.words[address]
    target = f"the instruction at {dialect.address_name(address)} ({dialect.mnemonic(word)})"
    message = f"{_describe(analysis, writer)} overwrites {target}, which runs later"
    return Fault("overwritten", message, "give the variable a word past the end of the code")


def never_set(analysis: Analysis, reader: int, address: int) -> Fault:
    return _lost_constant(analysis, "never-set", reader, address, "nothing ever sets")


def _zero_step_loop(analysis: Analysis, loop: ZeroStepLoop) -> Fault:
    first, last = map(analysis.dialect.address_name, (loop.addresses[0], loop.addresses[-1]))
    reason = f"is always 0, so if the loop from {first} to {last} goes round once, it never ends"
    return _lost_constant(analysis, "zero-step", loop.step, loop.zero, reason)


def _lost_constant(analysis: Analysis, code: str, reader: int, address: int, reason: str) -> Fault:
    where = analysis.dialect.address_name(address)
    subject = _describe(analysis, reader) if reader in analysis.decoded else "the program"
    hint = f"if it is a constant, the file must give its value at address {where}"
    return Fault(code, f"{subject} uses word {where}, which {reason}", hint)


def _with_lost_zero(analysis: Analysis, address: int, word: Word) -> int | None:
    """Return the instruction that has lost a zero: `4207` for `427`, and `4300` for `43`."""
    dialect, digits = analysis.dialect, str(word)
    if not digits.isdecimal() or len(digits) >= dialect.address_width + 2:
        return None
    op = dialect.operations.get(int(digits[:2]))
    if op is None or analysis.is_data(address) or (len(digits) <= 2 and op is not Op.HALT):
        return None
    return dialect.encode(op, int(digits[2:] or 0))

"""Describes the usual mistakes in SML, in the same words for a fault and for the verifier."""

from plrepl.languages.sml.dialects import RENUMBER_HINT
from plrepl.languages.sml.reachability import Analysis
from plrepl.languages.sml.zero_step_loops import ZeroStepLoop
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.instructions import Op, Word


def describe(analysis: Analysis, address: int) -> str:
    """Return a phrase such as `the READ at 03`."""
    return f"the {analysis.decoded[address][0].name} at {analysis.dialect.address_name(address)}"


def not_an_instruction(analysis: Analysis, address: int, word: Word) -> Fault:
    """Explain why the program reaches a word that cannot be run."""
    dialect, loaded = analysis.dialect, analysis.words.get(address, 0)
    where, shown = dialect.address_name(address), dialect.show(word)
    if address in analysis.built and address in analysis.storers:
        message = f"{describe(analysis, analysis.storers[address][0])} built {shown} at {where}"
        hint = "check the index or the return address that went into it"
        return Fault("bad-opcode", f"{message}, which is not an instruction", hint)
    if address in analysis.decoded and address in analysis.storers:
        return overwritten(analysis, analysis.storers[address][0], address)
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
    subject = "the program runs" if branch is None else f"{describe(analysis, branch)} leads"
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


def overwritten(analysis: Analysis, writer: int, address: int) -> Fault:
    dialect, word = analysis.dialect, analysis.words[address]
    target = f"the instruction at {dialect.address_name(address)} ({dialect.mnemonic(word)})"
    message = f"{describe(analysis, writer)} overwrites {target}, which runs later"
    return Fault("overwritten", message, "give the variable a word past the end of the code")


def never_set(analysis: Analysis, reader: int, address: int) -> Fault:
    return _lost_constant(analysis, "never-set", reader, address, "nothing ever sets")


def always_zero(analysis: Analysis, reader: int, address: int) -> Fault:
    return _lost_constant(analysis, "zero-step", reader, address, "is always 0")


def zero_step_loop(analysis: Analysis, loop: ZeroStepLoop) -> Fault:
    first, last = map(analysis.dialect.address_name, (loop.addresses[0], loop.addresses[-1]))
    reason = f"is always 0, so if the loop from {first} to {last} goes round once, it never ends"
    return _lost_constant(analysis, "zero-step", loop.step, loop.zero, reason)


def _lost_constant(analysis: Analysis, code: str, reader: int, address: int, reason: str) -> Fault:
    where = analysis.dialect.address_name(address)
    subject = describe(analysis, reader) if reader in analysis.decoded else "the program"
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

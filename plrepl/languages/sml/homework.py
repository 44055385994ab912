"""The usual ways in which SML goes wrong. A fault and the verifier name them alike."""

from plrepl.languages.sml.dialects import RENUMBER
from plrepl.languages.sml.stalls import Stall
from plrepl.languages.sml.survey import Survey
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.instructions import Op, Word


def describe(survey: Survey, address: int) -> str:
    """Such as `the READ at 03`."""
    return f"the {survey.spelt[address][0].name} at {survey.dialect.address_name(address)}"


def not_an_instruction(survey: Survey, address: int, word: Word) -> Fault:
    """Why the program comes to run a word that cannot be run."""
    dialect, loaded = survey.dialect, survey.words.get(address, 0)
    where, shown = dialect.address_name(address), dialect.show(word)
    if address in survey.built and address in survey.storers:
        message = f"{describe(survey, survey.storers[address][0])} built {shown} at {where}"
        hint = "check the index or the return address that went into it"
        return Fault("bad-opcode", f"{message}, which is not an instruction", hint)
    if address in survey.spelt and address in survey.storers:
        return overwritten(survey, survey.storers[address][0], address)
    if meant := _with_lost_zero(survey, address, loaded):
        message = f"a lost zero: {loaded} at {where} is not an instruction"
        hint = f"write {dialect.show(meant)}, {dialect.mnemonic(meant)}"
        return Fault("lost-zero", message, hint)
    if isinstance(word, int) and word >= dialect.size and not survey.is_data(address):
        message = f"unknown opcode {word // dialect.size} in {shown} at {where}"
        hint = "--strict leaves out the extensions" if dialect.strict else RENUMBER
        return Fault("bad-opcode", message, hint)
    return _out_of_the_code(survey, address, word)


def _out_of_the_code(survey: Survey, address: int, word: Word) -> Fault:
    """The word was never meant as an instruction, so the mistake lies in how it is reached."""
    dialect, where = survey.dialect, survey.dialect.address_name(address)
    before = survey.reached.get(address)
    falls = address - 1 in survey.reached and address in survey.successors(address - 1)
    branch = before if before in survey.spelt and not falls else None
    how = "the program runs" if branch is None else f"{describe(survey, branch)} leads"
    if address >= dialect.size:
        what = "the end of memory"
    elif word or survey.is_data(address):
        what = f"the data at {where} ({dialect.show(word)})"
    else:
        what = f"the empty word {where}"
    halt = f"end the code with {dialect.show(dialect.encode(Op.HALT) or 0)}"
    if not survey.halts:
        return Fault("missing-halt", f"a missing HALT: {how} into {what}", halt)
    hint = "check its operand: a compiler may have patched it with the wrong location"
    if branch is None:
        hint = f"{halt} or a BRANCH before this word" if address else "code must start at 00"
    return Fault("into-data", f"{how} into {what}", hint)


def overwritten(survey: Survey, writer: int, address: int) -> Fault:
    dialect, word = survey.dialect, survey.words[address]
    victim = f"the instruction at {dialect.address_name(address)} ({dialect.mnemonic(word)})"
    message = f"{describe(survey, writer)} overwrites {victim}, which runs later"
    return Fault("overwritten", message, "give the variable a word past the end of the code")


def never_set(survey: Survey, reader: int, address: int) -> Fault:
    return _lost_constant(survey, "never-set", reader, address, "nothing ever sets")


def always_zero(survey: Survey, reader: int, address: int) -> Fault:
    return _lost_constant(survey, "zero-step", reader, address, "is always 0")


def stalled(survey: Survey, stall: Stall) -> Fault:
    first, last = map(survey.dialect.address_name, (stall.loop[0], stall.loop[-1]))
    which = f"is always 0, so if the loop from {first} to {last} goes round once, it never ends"
    return _lost_constant(survey, "zero-step", stall.step, stall.zero, which)


def _lost_constant(survey: Survey, code: str, reader: int, address: int, which: str) -> Fault:
    where = survey.dialect.address_name(address)
    user = describe(survey, reader) if reader in survey.spelt else "the program"
    hint = f"if it is a constant, the file must give its value at address {where}"
    return Fault(code, f"{user} uses word {where}, which {which}", hint)


def _with_lost_zero(survey: Survey, address: int, word: Word) -> int | None:
    """`427` for `4207`, and `43` for `4300`."""
    dialect, digits = survey.dialect, str(word)
    if not digits.isdecimal() or len(digits) >= dialect.address_width + 2:
        return None
    op = dialect.operations.get(int(digits[:2]))
    if op is None or survey.is_data(address) or (len(digits) <= 2 and op is not Op.HALT):
        return None
    return dialect.encode(op, int(digits[2:] or 0))

"""From a file to a machine that is ready to run it."""

from typing import Any, NamedTuple

from plrepl.common.reading import read_source
from plrepl.common.source import Source
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.registry import language_named
from plrepl.machines.protocol import Frame, Machine


class CompiledFile(NamedTuple):
    name: str  # the language's
    language: Language
    unit: Unit


def open_file(
    path: str, lang: str | None, options: Options, encoding: str | None = None
) -> CompiledFile:
    """Read and compile a file. Mistakes in it are the unit's diagnostics. Raises Refusal."""
    return open_source(read_source(path, encoding), lang, options)


def open_source(source: Source, lang: str | None, options: Options) -> CompiledFile:
    if lang is None:
        from plrepl.languages.detection.detector import detect, warn_if_ambiguous

        opened = open_source(source, detect(source), options)
        return opened._replace(unit=warn_if_ambiguous(opened.unit, opened.name))
    language = language_named(lang, options)
    unit = language.compile(source)
    if source.guessed_encoding and unit.failed:
        unit = add_encoding_hint(unit)
    return CompiledFile(lang, language, unit)


def boot(language: Language, unit: Unit | None) -> Inspector:
    """A fresh machine and program, paused before the unit's first instruction."""
    inspector = language.inspector(Program(), language.machine(unit))
    if unit:
        inspector.machine.load(inspector.program.push(unit))
        begin(inspector.machine, unit)
    return inspector


def begin(machine: Machine[Any], unit: Unit, frame: Frame | None = None) -> None:
    """Give a unit whose code is loaded its data, and make it the next thing to run."""
    if unit.stack_limit is not None:
        machine.set_stack_limit(unit.stack_limit)
    for cell, value in unit.data.items():
        machine.write(cell, value)
    if unit.start is not None:
        machine.enter(unit.start, frame)


def add_encoding_hint(unit: Unit) -> Unit:
    """Point to --encoding at the first error that a wrongly guessed code page could explain."""
    source, diagnostics = unit.source, list(unit.diagnostics)
    lines = dict(enumerate(source.lines, source.first_line))
    for index, found in enumerate(diagnostics):
        # What stands further along the line, such as a comment, is not the cause.
        read = lines.get(found.span.end_line, "")[: found.span.end_column]
        if found.is_error and not read.isascii():
            advice = (
                f"the file was read as {source.guessed_encoding}: "
                "if this line looks wrong, name its --encoding"
            )
            diagnostics[index] = found._replace(hint="; ".join(filter(None, (found.hint, advice))))
            break
    return unit._replace(diagnostics=tuple(diagnostics))

"""Reads and compiles a file, and loads the code into a machine."""

from typing import Any, NamedTuple

from plrepl.common.reading import read_source
from plrepl.common.source import Source
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.registry import create_language
from plrepl.machines.protocol import Frame, Machine


class CompiledFile(NamedTuple):
    language_name: str
    language: Language
    unit: Unit


def compile_file(
    path: str, lang: str | None, options: Options, encoding: str | None = None
) -> CompiledFile:
    """Read and compile a file. Errors in it become the unit's diagnostics. Raises UserError."""
    return compile_source(read_source(path, encoding), lang, options)


def compile_source(source: Source, lang: str | None, options: Options) -> CompiledFile:
    """Compile source text. If `lang` is None, detect its language first."""
    if lang is None:
        from plrepl.languages.detection.detector import detect, warn_if_ambiguous

        file = compile_source(source, detect(source), options)
        return file._replace(unit=warn_if_ambiguous(file.unit, file.language_name))
    language = create_language(lang, options)
    unit = language.compile(source)
    if source.guessed_encoding and unit.failed:
        unit = add_encoding_hint(unit)
    return CompiledFile(lang, language, unit)


def load_unit(language: Language, unit: Unit | None) -> Inspector:
    """Load a unit into a new machine. Return its inspector, paused before the first instruction."""
    inspector = language.create_inspector(Program(), language.create_machine(unit))
    if unit:
        inspector.machine.load(inspector.program.push(unit))
        enter_unit(inspector.machine, unit)
    return inspector


def enter_unit(machine: Machine[Any], unit: Unit, frame: Frame | None = None) -> None:
    """Write a unit's initial data, and jump to its start. Its code must already be loaded."""
    if unit.allocates is not None:
        machine.allocate(unit.allocates)
    if unit.stack_limit is not None:
        machine.set_stack_limit(unit.stack_limit)
    for cell, value in unit.data.items():
        machine.write(cell, value)
    if unit.start is not None:
        machine.enter(unit.start, frame)


def add_encoding_hint(unit: Unit) -> Unit:
    """Suggest --encoding in the first error that a wrongly guessed code page could explain."""
    source, diagnostics = unit.source, list(unit.diagnostics)
    lines = dict(enumerate(source.lines, source.first_line))
    for index, diagnostic in enumerate(diagnostics):
        # Text after the error, such as a comment, cannot be its cause.
        scanned = lines.get(diagnostic.span.end_line, "")[: diagnostic.span.end_column]
        if diagnostic.is_error and not scanned.isascii():
            guess = source.guessed_encoding
            advice = f"the file was read as {guess}: if this line looks wrong, name its --encoding"
            hint = f"{diagnostic.hint}; {advice}" if diagnostic.hint else advice
            diagnostics[index] = diagnostic._replace(hint=hint)
            break
    return unit._replace(diagnostics=tuple(diagnostics))

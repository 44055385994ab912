"""From a file to a machine that is ready to run it."""

from typing import Any, NamedTuple

from plrepl.languages.inspector import Inspector
from plrepl.languages.language import Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.reader import read_source
from plrepl.languages.registry import language_named
from plrepl.languages.source import Source
from plrepl.machines.protocol import Frame, Machine


class Opened(NamedTuple):
    name: str  # the language's
    language: Language
    unit: Unit


def open_file(path: str, lang: str | None, options: Options, encoding: str | None = None) -> Opened:
    """Read and compile a file. Mistakes in it are the unit's diagnostics. Raises Refusal."""
    return open_source(read_source(path, encoding), lang, options)


def open_source(source: Source, lang: str | None, options: Options) -> Opened:
    if lang is None:
        from plrepl.languages.detect import detect, doubting

        opened = open_source(source, detect(source), options)
        return opened._replace(unit=doubting(opened.unit, opened.name))
    language = language_named(lang, options)
    unit = language.compile(source)
    if source.guessed_encoding and unit.failed:
        from plrepl.languages.codepages import blaming_the_guess

        unit = blaming_the_guess(unit)
    return Opened(lang, language, unit)


def boot(language: Language, unit: Unit | None) -> Inspector:
    """A fresh machine and program, paused before the unit's first instruction."""
    inspector = language.inspector(Program(), language.machine(unit))
    if unit:
        inspector.machine.load(inspector.program.push(unit))
        begin(inspector.machine, unit)
    return inspector


def begin(machine: Machine[Any], unit: Unit, frame: Frame | None = None) -> None:
    """Give a unit whose code is loaded its data, and make it the next thing to run."""
    for cell, value in unit.data.items():
        machine.write(cell, value)
    if unit.start is not None:
        machine.enter(unit.start, frame)

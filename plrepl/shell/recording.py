"""Turns a shell's journal into a script that plays the same.

Every file that was loaded is written into the script, as it was then. So the script stands alone,
in any folder, and later changes to those files do not change it.
"""

import os
from collections.abc import Iterator

from plrepl.common.reading import Disk, decode, read_text, reading_from
from plrepl.languages.registry import DEFAULT
from plrepl.lessons.script import Fence, Kind, write_fence
from plrepl.lessons.setup import Setup
from plrepl.running.loader import CompiledFile, open_source
from plrepl.shell.journal import END_OF_INPUT, INTERRUPT, INTERRUPTED_AT, Journal, JournalEntry

_BYTES_A_ROW = 12  # of an object file


def script_of(journal: Journal, title: str) -> str:
    """Raises Refusal if a dialect file can no longer be read."""
    fences = _Recorder(journal).fences()
    return "\n\n".join([f"# {title}", *map(write_fence, fences)]) + "\n"


def worth_recording(told: JournalEntry) -> bool:
    """What reached outside the shell is left out, but for the program that it brought in."""
    if told.opened or not told.call:
        return True
    command = told.call.command
    return not command.outside and command.name not in ("load", "reload", "quit")


class _Recorder:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._files: dict[str, Fence] = {}  # the latest of each name

    def fences(self) -> list[Fence]:
        journal, settings = self._journal, self._journal.settings
        options = settings.options
        fences: list[Fence] = []
        if options.dialect and journal.disk.has(options.dialect):
            name = _name(options.dialect).removesuffix(".toml") + ".toml"
            with reading_from(journal.disk):
                fences += self._file(name, read_text(options.dialect))
            options = options._replace(dialect=name)
        told = list(filter(worth_recording, journal.told))
        for one in told:
            for fence in self._loading(one, one.opened) if one.opened else [_entry(one)]:
                if fences and _is_plain(fences[-1]) and _is_plain(fence):
                    fence = fence._replace(lines=fences.pop().lines + fence.lines)
                fences.append(fence)
        # To name a language is to choose it, which would sway how later files are read.
        detected = journal.lang == DEFAULT or (told and told[0].opened and not told[0].failed)
        lang = settings.lang or (None if detected else journal.lang)
        setup = Setup(lang, options, settings.stores, settings.max_steps)
        first = next((n for n, fence in enumerate(fences) if not fence.name), None)
        if setup.words and first is not None:
            fences[first] = fences[first]._replace(setup=setup)
        return fences

    def _loading(self, told: JournalEntry, opened: CompiledFile) -> Iterator[Fence]:
        source = opened.unit.source
        if not source.name:
            yield Fence(0, _lines(source.text), Kind.PROGRAM, fails=told.failed)
            return
        watched = _Watched(self._journal.disk)
        with reading_from(watched):
            open_source(source, opened.name, opened.language.options)
        for path, data in watched.seen.items():
            if path != opened.language.options.dialect:
                yield from self._file(_name(path), decode(data))
        name = _name(source.name)
        yield from self._file(name, source.binary or source.text)
        if told.call and told.call.command.reloads:
            yield _entry(told)
            return
        again = told.call and told.call.command.name != "load"
        entry = "reload" if again else f"load {name}"
        yield Fence(0, (":" * told.needs_colon + entry,), fails=told.failed)

    def _file(self, name: str, content: str | bytes) -> Iterator[Fence]:
        if isinstance(content, str):
            fence = Fence(0, _lines(content), Kind.FILE, name=name)
        else:
            rows = tuple(content.hex("\n", -_BYTES_A_ROW).split())
            fence = Fence(0, rows, Kind.BINARY, name=name)
        if self._files.get(name) != fence:
            self._files[name] = fence
            yield fence


class _Watched(Disk):
    """Finds the files that compiling a program reads, such as the dialect that it names."""

    def __init__(self, disk: Disk) -> None:
        self._disk = disk
        self.seen: dict[str, bytes] = {}

    def has(self, path: str) -> bool:
        return self._disk.has(path)

    def read(self, path: str) -> bytes:
        return self.seen.setdefault(path, self._disk.read(path))


def _entry(told: JournalEntry) -> Fence:
    text = told.text
    if told.is_input:
        text = text if text in (END_OF_INPUT, INTERRUPT) else f"? {text}".replace("\n", " ")
    elif told.call and (text.startswith(":") or not text.strip()):
        text = f"{':' * told.needs_colon}{told.call.command.name} {told.call.argument}"
    lines = _lines(text.rstrip())
    kind = Kind.WHOLE if len(lines) > 1 else Kind.ENTRIES
    if told.paused_at is not None:
        lines += (f"{INTERRUPTED_AT}{told.paused_at}",)
    return Fence(0, lines, kind, fails=told.failed)


def _is_plain(fence: Fence) -> bool:
    return fence.kind is Kind.ENTRIES and not fence.fails


def _lines(text: str) -> tuple[str, ...]:
    return tuple(text.removesuffix("\n").split("\n"))


def _name(path: str) -> str:
    """A plain name for a file, with nothing that `load` would take for a quote or a home."""
    name = os.path.basename(path).strip("<>~'\" ")
    return name if name.isprintable() and name.strip("-.") else "program.txt"

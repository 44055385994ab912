"""Turns a shell's journal into a script that plays the same.

Every file that was loaded is written into the script, as it was then. So the script stands alone,
in any folder, and later changes to those files do not change it.
"""

import os
from collections.abc import Iterator

from plrepl.common.reading import FileSystem, decode, read_text, use_file_system
from plrepl.languages.registry import DEFAULT_LANGUAGE
from plrepl.lessons.script import Fence, FenceKind, format_fence
from plrepl.lessons.setup import FenceSetup
from plrepl.running.loader import CompiledFile, compile_source
from plrepl.shell.journal import END_OF_INPUT, INTERRUPT, INTERRUPTED_AT, Journal, JournalEntry

_BYTES_PER_ROW = 12  # of an object file


def script_of(journal: Journal, title: str) -> str:
    """Return the script. Raises UserError if a dialect file can no longer be read."""
    fences = _ScriptBuilder(journal).fences()
    return "\n\n".join([f"# {title}", *map(format_fence, fences)]) + "\n"


def is_recorded(entry: JournalEntry) -> bool:
    """Return whether an entry belongs in a script: it loads a program, or stays in the shell."""
    if entry.file or not entry.call:
        return True
    command = entry.call.command
    return not command.outside and command.name not in ("load", "reload", "quit")


class _ScriptBuilder:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._files: dict[str, Fence] = {}  # the latest of each name

    def fences(self) -> list[Fence]:
        journal, settings = self._journal, self._journal.settings
        options = settings.options
        fences: list[Fence] = []
        if options.dialect and journal.disk.is_file(options.dialect):
            name = _name(options.dialect).removesuffix(".toml") + ".toml"
            with use_file_system(journal.disk):
                fences += self._file(name, read_text(options.dialect))
            options = options._replace(dialect=name)
        entries = list(filter(is_recorded, journal.entries))
        for entry in entries:
            for fence in self._loading(entry, entry.file) if entry.file else [_entry(entry)]:
                if fences and _is_plain(fences[-1]) and _is_plain(fence):
                    fence = fence._replace(lines=fences.pop().lines + fence.lines)
                fences.append(fence)
        # To name a language is to choose it, which would change how later files are read.
        starts_with_file = entries and entries[0].file and not entries[0].failed
        detected = journal.lang == DEFAULT_LANGUAGE or starts_with_file
        lang = settings.lang or (None if detected else journal.lang)
        setup = FenceSetup(lang, options, settings.stores, settings.max_steps)
        first = next((n for n, fence in enumerate(fences) if not fence.name), None)
        if setup.words and first is not None:
            fences[first] = fences[first]._replace(setup=setup)
        return fences

    def _loading(self, entry: JournalEntry, file: CompiledFile) -> Iterator[Fence]:
        source = file.unit.source
        if not source.name:
            yield Fence(0, _lines(source.text), FenceKind.PROGRAM, expects_errors=entry.failed)
            return
        disk = _RecordingDisk(self._journal.disk)
        with use_file_system(disk):
            compile_source(source, file.language_name, file.language.options)
        for path, data in disk.seen.items():
            if path != file.language.options.dialect:
                yield from self._file(_name(path), decode(data))
        name = _name(source.name)
        yield from self._file(name, source.binary or source.text)
        if entry.call and entry.call.command.reloads:
            yield _entry(entry)
            return
        command = "reload" if entry.call and entry.call.command.name != "load" else f"load {name}"
        yield Fence(0, (_with_colon(entry, command),), expects_errors=entry.failed)

    def _file(self, name: str, content: str | bytes) -> Iterator[Fence]:
        if isinstance(content, str):
            fence = Fence(0, _lines(content), FenceKind.FILE, name=name)
        else:
            rows = tuple(content.hex("\n", -_BYTES_PER_ROW).split())
            fence = Fence(0, rows, FenceKind.BINARY, name=name)
        if self._files.get(name) != fence:
            self._files[name] = fence
            yield fence


class _RecordingDisk(FileSystem):
    """Finds the files that compiling a program reads, such as the dialect that it names."""

    def __init__(self, disk: FileSystem) -> None:
        self._disk = disk
        self.seen: dict[str, bytes] = {}

    def is_file(self, path: str) -> bool:
        return self._disk.is_file(path)

    def read(self, path: str) -> bytes:
        return self.seen.setdefault(path, self._disk.read(path))


def _entry(entry: JournalEntry) -> Fence:
    text = entry.text
    if entry.is_input:
        text = text if text in (END_OF_INPUT, INTERRUPT) else f"? {text}".replace("\n", " ")
    elif entry.call and (text.startswith(":") or not text.strip()):
        text = _with_colon(entry, f"{entry.call.command.name} {entry.call.argument}")
    lines = _lines(text.rstrip())
    kind = FenceKind.SINGLE_ENTRY if len(lines) > 1 else FenceKind.ENTRIES
    if entry.paused_at is not None:
        lines += (f"{INTERRUPTED_AT}{entry.paused_at}",)
    return Fence(0, lines, kind, expects_errors=entry.failed)


def _with_colon(entry: JournalEntry, command: str) -> str:
    return f":{command}" if entry.needs_colon else command


def _is_plain(fence: Fence) -> bool:
    return fence.kind is FenceKind.ENTRIES and not fence.expects_errors


def _lines(text: str) -> tuple[str, ...]:
    return tuple(text.removesuffix("\n").split("\n"))


def _name(path: str) -> str:
    """Return a plain name for a file, with nothing that `load` would take for a quote or `~`."""
    name = os.path.basename(path).strip("<>~'\" ")
    return name if name.isprintable() and name.strip("-.") else "program.txt"

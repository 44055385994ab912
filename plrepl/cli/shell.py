"""`plrepl [FILE]`: the shell, on a terminal or on a pipe."""

import gc
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from plrepl.cli import flags, statuses
from plrepl.common.errors import UserError
from plrepl.common.reading import MAX_FILE_BYTES, decode
from plrepl.languages.registry import DEFAULT
from plrepl.running.loader import CompiledFile
from plrepl.shell.core import Shell
from plrepl.shell.front_end import Settings
from plrepl.shell.programs import start_program
from plrepl.views.screen import Screen


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=flags.file_named,
        nargs="?",
        metavar="FILE",
        help="a program to load, paused at its start",
    )
    add("--seek", type=flags.count, metavar="STEP", help="start paused at this step")
    add("--tui", action="store_true", help="start in the full-screen view")
    flags.add_theme_flag(parser)
    flags.add_run_flags(parser)
    flags.add_stores_flag(parser)
    flags.add_language_flags(parser)
    parser.set_defaults(seeks_faults=True)


def main(args: Namespace) -> int:
    if args.seek is not None and args.file is None:
        raise UserError("--seek needs a FILE to run")
    opened = flags.open_argument(args.file, args) if args.file is not None else None
    interactive = sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()
    settings = Settings(
        lang=args.lang,
        options=flags.options_from(args),
        encoding=args.encoding,
        max_steps=args.max_steps,
        stores=bool(args.stores),
        interactive=interactive,
        theme=args.theme,
    )
    screen = Screen(args.theme)
    shell = Shell(screen, settings, opened.name if opened else args.lang or DEFAULT)
    shell.session.file.path = None if args.file == "-" else args.file
    serve = _on_terminal if interactive else _on_pipe
    return serve(shell, screen, opened, args)


def _on_pipe(shell: Shell, screen: Screen, opened: CompiledFile | None, args: Namespace) -> int:
    from plrepl.shell.line_reader import read_entries

    _begin(shell, opened, args)
    read_entries(shell, _lines(args.encoding))
    shell.close()
    screen.end_line()
    return statuses.ERRORS if shell.errors else statuses.FINE


def _on_terminal(shell: Shell, screen: Screen, opened: CompiledFile | None, args: Namespace) -> int:
    from plrepl.shell.commands.help import banner
    from plrepl.terminal.interrupts import pausing_on_interrupt
    from plrepl.terminal.prompt import Prompt

    prompt = Prompt(shell, screen)
    gc.freeze()  # all so far is here to stay, and need never be searched for garbage
    if args.tui:
        shell.handle(":tui")
    if shell.full_screen:
        prompt.fill_screen(lambda: _begin(shell, opened, args))
    else:
        shell.show(banner(shell))
        with pausing_on_interrupt(shell):
            _begin(shell, opened, args)
    prompt.run()
    shell.close()
    return statuses.FINE


def _begin(shell: Shell, opened: CompiledFile | None, args: Namespace) -> None:
    shell.journal.begin(opened, args.input, args.seek)
    if args.input:
        shell.session.queue_input(args.input)
    if opened is None:
        return
    with shell.reporting():
        view = start_program(shell, opened, afresh=False)
        if args.seek is None:
            shell.show(view)
        else:
            shell.show(shell.report(shell.session.seek(args.seek)))
            if shell.session.paused and not shell.asking:
                shell.handle(":explain")


def _lines(encoding: str | None) -> Iterator[str]:
    """Reads no further ahead than it must, since the writer may be waiting for an answer."""
    while sys.stdin is not None and (data := sys.stdin.buffer.readline(MAX_FILE_BYTES + 1)):
        if b"\0" in data:  # UTF-16, which cannot be split before it is decoded
            data += sys.stdin.buffer.read(MAX_FILE_BYTES)
        elif len(data) > MAX_FILE_BYTES:
            # The shell refuses the line by its length, and no part of it may pass for an entry.
            yield "?" * len(data)
            while data and not data.endswith(b"\n"):
                data = sys.stdin.buffer.readline(MAX_FILE_BYTES)
            continue
        yield from decode(data, encoding, "the input").removesuffix("\n").split("\n")

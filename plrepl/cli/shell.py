"""`plrepl [FILE]`: starts the shell, on a terminal or on a pipe."""

import gc
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from plrepl.cli import flags, statuses
from plrepl.common.errors import UserError
from plrepl.common.reading import MAX_FILE_BYTES, decode
from plrepl.languages.registry import DEFAULT_LANGUAGE
from plrepl.running.loader import CompiledFile
from plrepl.shell.core import Shell
from plrepl.shell.front_end import ShellSettings
from plrepl.shell.line_reader import read_entries
from plrepl.shell.programs import start_program
from plrepl.views.screen import Screen


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    file_help = "a program to load, paused at its start"
    add("file", type=flags.resolve_path, nargs="?", metavar="FILE", help=file_help)
    add("--seek", type=flags.parse_count, metavar="STEP", help="start paused at this step")
    add("--tui", action="store_true", help="start in the full-screen view")
    flags.add_theme_flag(parser)
    flags.add_run_flags(parser)
    flags.add_stores_flag(parser)
    flags.add_language_flags(parser)
    parser.set_defaults(allows_faulty_code=True)


def main(args: Namespace) -> int:
    if args.seek is not None and args.file is None:
        raise UserError("--seek needs a FILE to run")
    compiled = flags.compile_argument(args.file, args) if args.file is not None else None
    interactive = sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()
    settings = ShellSettings(
        lang=args.lang,
        options=flags.options_from(args),
        encoding=args.encoding,
        max_steps=args.max_steps,
        stores=bool(args.stores),
        interactive=interactive,
        theme=args.theme,
    )
    screen = Screen(args.theme)
    lang = compiled.language_name if compiled else args.lang or DEFAULT_LANGUAGE
    shell = Shell(screen, settings, lang)
    shell.session.file.path = None if args.file == "-" else args.file
    if interactive:
        return _run_on_terminal(shell, screen, compiled, args)
    _load_program(shell, compiled, args)
    read_entries(shell, _read_stdin_lines(args.encoding))
    shell.close()
    screen.end_line()
    return statuses.ERRORS if shell.error_count else statuses.OK


def _run_on_terminal(
    shell: Shell, screen: Screen, compiled: CompiledFile | None, args: Namespace
) -> int:
    from plrepl.shell.commands.help import banner
    from plrepl.terminal.interrupts import pause_on_interrupt
    from plrepl.terminal.prompt import Prompt

    prompt = Prompt(shell, screen)
    gc.freeze()  # the objects so far live until exit, so the collector need not scan them
    if args.tui:
        shell.handle(":tui")
    if shell.full_screen:
        prompt.run_full_screen(lambda: _load_program(shell, compiled, args))
    else:
        shell.show(banner(shell))
        with pause_on_interrupt(shell):
            _load_program(shell, compiled, args)
    prompt.run()
    shell.close()
    return statuses.OK


def _load_program(shell: Shell, compiled: CompiledFile | None, args: Namespace) -> None:
    """Apply --input, FILE and --seek, if they were given."""
    shell.journal.begin(compiled, args.input, args.seek)
    if args.input:
        shell.session.queue_input(args.input)
    if compiled is None:
        return
    with shell.reporting():
        view = start_program(shell, compiled, new_session=False)
        if args.seek is None:
            shell.show(view)
        else:
            shell.show(shell.report(shell.session.seek(args.seek)))
            if shell.session.paused and not shell.asking:
                shell.handle(":explain")


def _read_stdin_lines(encoding: str | None) -> Iterator[str]:
    """Yield each line without reading ahead, since the writer may be waiting for an answer."""
    while sys.stdin is not None and (data := sys.stdin.buffer.readline(MAX_FILE_BYTES + 1)):
        if b"\0" in data:  # UTF-16, which cannot be split before it is decoded
            data += sys.stdin.buffer.read(MAX_FILE_BYTES)
        elif len(data) > MAX_FILE_BYTES:
            # The shell rejects a line of this length. No part of it may be taken as an entry.
            yield "?" * len(data)
            while data and not data.endswith(b"\n"):
                data = sys.stdin.buffer.readline(MAX_FILE_BYTES)
            continue
        yield from decode(data, encoding, "the input").removesuffix("\n").split("\n")

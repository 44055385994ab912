"""`plrepl export`: writes a program's run, or a lecture, as one offline page."""

import os
import sys
from argparse import ArgumentParser, Namespace
from typing import NamedTuple

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics, report_refusal
from plrepl.common.errors import UserError
from plrepl.common.reading import read_source
from plrepl.common.source import Source
from plrepl.common.text import counted, printable
from plrepl.common.writing import refuse_to_overwrite, write_whole
from plrepl.languages.registry import LANGUAGES
from plrepl.lecture.player import TIMEOUT, Act, Player
from plrepl.lessons.export.camera import StepRecorder
from plrepl.lessons.export.film import Recording
from plrepl.lessons.export.lecture import FilmedLecture
from plrepl.lessons.export.page import page
from plrepl.lessons.export.run import FilmedRun
from plrepl.lessons.script import FENCE, TAG, parse_script
from plrepl.running.loader import open_source
from plrepl.shell.front_end import Settings

DEFAULT_MAX_STEPS = 5_000


class Filmed(NamedTuple):
    film: Recording
    title: str
    subtitle: str
    status: int


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=flags.file_named,
        metavar="FILE",
        help="a program, machine code or a lecture; - is stdin",
    )
    add("-o", "--output", metavar="OUT.html", required=True, help="the page; - is stdout")
    flags.add_run_flags(parser, DEFAULT_MAX_STEPS)
    parser.set_defaults(max_steps=None)  # a lecture's entries have no limit unless it is given
    flags.add_stores_flag(parser)
    flags.add_timeout_flag(parser, "one entry of a lecture", TIMEOUT)
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    if args.output != "-":
        refuse_to_overwrite(args.output, args.file, args.dialect or "")
    source = read_source(args.file, args.encoding)
    filmed = _film_lecture(source, args) if _is_lecture(source) else _film_run(source, args)
    if filmed is None:
        return statuses.ERRORS
    film, title, subtitle, status = filmed
    html = page(film, title, subtitle).encode("utf-8", "replace")
    if args.output == "-":
        sys.stdout.buffer.write(html)
    else:
        write_whole(args.output, html)
        print(printable(f"Wrote {args.output}: {counted(film.length - 1, 'step')}."))
    return status


def _is_lecture(source: Source) -> bool:
    fences = filter(None, map(FENCE.fullmatch, source.lines))
    named = source.name.lower().endswith((".md", ".markdown"))
    return named or any(fence[3].lower().split()[:1] == [TAG] for fence in fences)


def _film_run(source: Source, args: Namespace) -> Filmed | None:
    name, language, unit = open_source(source, args.lang, flags.options_from(args))
    if unit.failed:
        report_diagnostics(unit.diagnostics, unit.source)
        return None
    run = FilmedRun(
        language,
        unit,
        flags.input_from(args),
        max_steps=DEFAULT_MAX_STEPS if args.max_steps is None else args.max_steps,
        stores=args.stores,
        retry=flags.asks_a_person(args),
    )
    film = Recording()
    run.film(film, StepRecorder(film, run.inspector, language.lexer))
    report_diagnostics(run.diagnostics, unit.source)
    title = os.path.basename(source.name)
    return Filmed(film, title, LANGUAGES[name].title, statuses.OF_RUN[run.status.value])


def _film_lecture(source: Source, args: Namespace) -> Filmed:
    if args.input is not None:
        raise UserError("a lecture takes no --input", "give it in the script, as in: input 3 5")
    script, film, status = parse_script(source.text, args.file), Recording(), statuses.FINE
    display, options = FilmedLecture(film), flags.options_from(args)
    settings = Settings(args.lang, options, max_steps=args.max_steps, stores=bool(args.stores))
    player = Player(script, display, settings, args.timeout)
    while not player.finished and not display.cut:
        step, shell = player.forward(), player.shell
        refuse_to_overwrite(
            args.output, shell.session.file.path or "", shell.settings.options.dialect or ""
        )
        if step.act is Act.PROSE:
            display.add_prose(step.text, shell.session)
        else:
            display.add_reply(step.act.name.lower(), shell.session, step.answer)
        if step.failed:
            message = f"{args.file}:{step.line}: this entry fails, and the page shows its error"
            report_refusal(UserError(message, "if that is the point, add `fails` to its fence"))
            status = statuses.ERRORS
    if not film.length:
        raise UserError(f"{args.file} has no prose and no entries to show")
    if display.cut:
        report_refusal(UserError(display.cut))
    return Filmed(film, script.title, "Lecture", statuses.LIMIT if display.cut else status)

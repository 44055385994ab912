"""`plrepl export`: writes a program's run, or a lecture, as one offline page."""

import os
import sys
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_diagnostics, report_error
from plrepl.common.errors import UserError
from plrepl.common.reading import read_source
from plrepl.common.source import Source
from plrepl.common.text import escape_controls, pluralize
from plrepl.common.writing import refuse_to_overwrite, write_atomically
from plrepl.languages.registry import LANGUAGES
from plrepl.lecture.player import DEFAULT_TIMEOUT, LectureStepKind, Player
from plrepl.lessons.export.lecture import LectureRecorder
from plrepl.lessons.export.page import build_page
from plrepl.lessons.export.recording import Recording
from plrepl.lessons.export.run import RecordedRun
from plrepl.lessons.script import FENCE, FENCE_TAG, parse_script
from plrepl.running.loader import compile_source
from plrepl.shell.front_end import ShellSettings

DEFAULT_MAX_STEPS = 5_000


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_file_argument(parser, "file", "a program, machine code or a lecture; - is stdin")
    help_ = "the page; - is stdout"
    parser.add_argument("-o", "--output", metavar="OUT.html", required=True, help=help_)
    flags.add_run_flags(parser, DEFAULT_MAX_STEPS)
    parser.set_defaults(max_steps=None)  # a lecture's entries have no limit unless it is given
    flags.add_stores_flag(parser)
    flags.add_timeout_flag(parser, "one entry of a lecture", DEFAULT_TIMEOUT)
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    if args.output != "-":
        refuse_to_overwrite(args.output, args.file, args.dialect or "")
    source = read_source(args.file, args.encoding)
    return _export_lecture(source, args) if _is_lecture(source) else _export_run(source, args)


def _is_lecture(source: Source) -> bool:
    fences = filter(None, map(FENCE.fullmatch, source.lines))
    is_markdown = source.name.lower().endswith((".md", ".markdown"))
    return is_markdown or any(fence[3].lower().split()[:1] == [FENCE_TAG] for fence in fences)


def _export_run(source: Source, args: Namespace) -> int:
    lang, language, unit = compile_source(source, args.lang, flags.options_from(args))
    if unit.failed:
        report_diagnostics(unit.diagnostics, unit.source)
        return statuses.ERRORS
    reader, retry = flags.input_from(args), flags.has_interactive_input(args)
    max_steps = DEFAULT_MAX_STEPS if args.max_steps is None else args.max_steps
    run = RecordedRun(language, unit, reader, max_steps=max_steps, stores=args.stores, retry=retry)
    recording = run.record(language.lexer)
    report_diagnostics(run.diagnostics, unit.source)
    _write_page(args.output, recording, os.path.basename(source.name), LANGUAGES[lang].title)
    return statuses.BY_RUN_STATUS[run.status.value]


def _export_lecture(source: Source, args: Namespace) -> int:
    if args.input is not None:
        raise UserError("a lecture takes no --input", "give it in the script, as in: input 3 5")
    script, recorder = parse_script(source.text, args.file), LectureRecorder()
    recording, options = recorder.recording, flags.options_from(args)
    settings = ShellSettings(args.lang, options, max_steps=args.max_steps, stores=bool(args.stores))
    player, status = Player(script, recorder, settings, args.timeout), statuses.OK
    while not player.finished and not recording.truncation:
        step, shell = player.forward(), player.shell
        loaded_files = shell.session.file.path or "", shell.settings.options.dialect or ""
        refuse_to_overwrite(args.output, *loaded_files)
        if step.kind is LectureStepKind.PROSE:
            recorder.add_prose(step.text, shell.session)
        else:
            recorder.add_reply(step.kind.value, shell.session, step.answer)
        if step.failed:
            message = f"{args.file}:{step.line}: this entry fails, and the page shows its error"
            report_error(UserError(message, "if the error is intended, add 'fails' to its fence"))
            status = statuses.ERRORS
    if not recording.step_count:
        raise UserError(f"{args.file} has no prose and no entries to show")
    if recording.truncation:
        report_error(UserError(recording.truncation))
    _write_page(args.output, recording, script.title, "Lecture")
    return statuses.LIMIT if recording.truncation else status


def _write_page(path: str, recording: Recording, title: str, subtitle: str) -> None:
    html = build_page(recording, title, subtitle).encode("utf-8", "replace")
    if path == "-":
        sys.stdout.buffer.write(html)
    else:
        write_atomically(path, html)
        print(escape_controls(f"Wrote {path}: {pluralize(recording.step_count - 1, 'step')}."))

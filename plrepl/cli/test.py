"""`plrepl test`: runs files against their comments, or against one file of cases."""

import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import combinations
from typing import NoReturn

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_skipped
from plrepl.common.errors import UserError
from plrepl.common.writing import (
    STDOUT,
    descriptor_for_path,
    is_same_file,
    refuse_to_overwrite,
    resolve_destination,
    write_atomically,
)
from plrepl.grading import reports
from plrepl.grading.cases import Grade, GradeStatus
from plrepl.grading.grader import Grader, GradingSettings
from plrepl.grading.pool import grade_all
from plrepl.grading.submissions import find_submissions
from plrepl.languages.registry import LANGUAGES
from plrepl.running.json_output import to_json
from plrepl.running.runner import Limits
from plrepl.views.grading import progress_bar, summary_view
from plrepl.views.screen import Screen


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", metavar="PATH", nargs="+", help="files, or folders of them")
    add("--cases", metavar="FILE.toml", help="cases for every file, in place of its comments")
    add("-q", "--quiet", action="store_true", help="list only the files that do not pass")
    flags.add_json_flag(parser)
    add("--junit", metavar="OUT", nargs="?", const="-", help="write JUnit XML to OUT or stdout")
    add("--csv", metavar="OUT", nargs="?", const="-", help="write CSV to OUT or stdout")
    jobs_help = "at most N processes (default: cores)"
    add("-j", "--jobs", type=flags.parse_count, metavar="N", help=jobs_help)
    flags.add_timeout_flag(parser, "each case", Limits().seconds)
    flags.add_theme_flag(parser)
    _add_file_flags(parser)


def _add_file_flags(parser: ArgumentParser) -> None:
    """Add the flags that an `options:` comment may give too."""
    help_ = f"the instructions for each case (default {Limits().steps:,})"
    parser.add_argument("--max-steps", type=flags.parse_count, metavar="N", help=help_)
    flags.add_stores_flag(parser)
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    grader = grader_from(args)
    paths, skipped = find_submissions(args.paths, (args.cases, args.dialect, args.junit, args.csv))
    _check_outputs(args, paths)
    grades, finished = _grade_with_progress(grader, paths, args.jobs or os.cpu_count() or 1)
    writers = (args.junit, reports.junit_report), (args.csv, reports.csv_report)
    # An incomplete report is never written. Files come first, since a pipe may be closed early.
    for out, report in writers:
        if finished and out and out != "-":
            write_atomically(out, report(grades))
    if not args.json and "-" not in (args.junit, args.csv):
        screen = Screen(args.theme)
        screen.show(summary_view(grades, screen.viewport, quiet=args.quiet, skipped=skipped))
    elif not args.json:
        report_skipped(skipped)
    if not finished:
        return statuses.INTERRUPTED
    if args.json:
        print(to_json(reports.json_report(grades, skipped)))
    for out, report in writers:
        if out == "-":  # in UTF-8, as in a file, whatever the locale's encoding
            sys.stdout.buffer.write(report(grades).encode("utf-8", "replace"))
    if not all(path == "-" or os.path.exists(path) for path in args.paths):
        return statuses.USAGE
    return statuses.OK if all(g.status is GradeStatus.PASSED for g in grades) else statuses.ERRORS


def grader_from(args: Namespace) -> Grader:
    grader = Grader(_settings_from(args), partial(_apply_options_comment, args))
    if args.cases:
        from plrepl.grading.casefile import read_cases

        return grader._replace(cases=read_cases(args.cases))
    return grader


def _settings_from(args: Namespace) -> GradingSettings:
    limits = Limits(Limits().steps if args.max_steps is None else args.max_steps, args.timeout)
    return GradingSettings(args.lang, flags.options_from(args), args.encoding, limits, args.stores)


class _CommentParser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"its 'options:' comment is wrong: {message}")


def _apply_options_comment(args: Namespace, text: str, folder: str) -> GradingSettings:
    """Return the command line's settings, overridden by the flags in a file's comment."""
    parser = _CommentParser(add_help=False, allow_abbrev=False)
    _add_file_flags(parser)
    file_args = parser.parse_args(text.split(), copy(args))
    if file_args.dialect != args.dialect and file_args.dialect.endswith(".toml"):
        local_path = os.path.join(folder, file_args.dialect)
        file_args.dialect = local_path if os.path.exists(local_path) else file_args.dialect
    if args.max_steps is not None:  # a file cannot raise the grader's limit
        file_args.max_steps = min(file_args.max_steps, args.max_steps)
    return _settings_from(file_args)


def _check_outputs(args: Namespace, paths: list[str]) -> None:
    """Reject a bad destination for a report now, and not after all the grading."""
    outputs = [out for out in (args.junit, args.csv, "-" if args.json else None) if out]
    files = [STDOUT if out == "-" or descriptor_for_path(out) == STDOUT else out for out in outputs]
    if any(one == other or is_same_file(one, other) for one, other in combinations(files, 2)):
        raise UserError("two reports would go to one place", "give --junit and --csv a file each")
    extensions = tuple(language.extension for language in LANGUAGES.values())
    for out in set(outputs) - {"-"}:
        refuse_to_overwrite(out, *paths, args.cases or "", args.dialect or "")
        file = resolve_destination(out)
        if file.endswith(extensions) or os.path.isdir(file) or _is_other_document(file):
            hint = "the word after --junit or --csv names the report"
            raise UserError(f"{out} cannot be used for a report", hint)
        if not os.path.isdir(os.path.dirname(out) or "."):
            raise UserError(f"cannot write {out}: there is no such folder")


def _is_other_document(path: str) -> bool:
    """Whether a file holds something other than a report, as in `--csv ann.txt bob.txt`."""
    if path.lower().endswith((".csv", ".xml")) or not os.path.isfile(path):
        return False
    if descriptor_for_path(path) is not None:  # `--csv /dev/stdout >> log` replaces nothing
        return False
    with open(path, "rb") as file:
        start = file.read(20)
    return bool(start) and not start.startswith(reports.REPORT_PREFIXES)


def _grade_with_progress(grader: Grader, paths: list[str], jobs: int) -> tuple[list[Grade], bool]:
    """Return the grades in the order of `paths`, and whether all files were graded."""
    grades: dict[str, Grade] = {}
    viewport = Screen(file=sys.stderr).viewport if sys.stderr.isatty() else None
    failed, bar = 0, ""

    def draw_bar(*, erase: bool = False) -> None:
        nonlocal bar
        if viewport:
            old_width = len(bar)
            bar = "" if erase else progress_bar(len(grades), len(paths), failed, viewport)
            print(f"\r{bar:{old_width}}\r", end="", file=sys.stderr, flush=True)

    draw_bar()
    with suppress(KeyboardInterrupt):
        for grade in grade_all(grader, paths, jobs):
            grades[grade.path] = grade
            failed += 0 if grade.status is GradeStatus.PASSED else 1
            draw_bar()
    draw_bar(erase=True)
    return [grades[path] for path in paths if path in grades], len(grades) == len(paths)

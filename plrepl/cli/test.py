"""`plrepl test`: runs files against their comments, or against one file of cases."""

import os
import sys
from argparse import ArgumentParser, Namespace
from copy import copy
from functools import partial
from itertools import combinations
from typing import NoReturn

from plrepl.cli import flags, statuses
from plrepl.cli.messages import report_skipped
from plrepl.common.errors import UserError
from plrepl.common.writing import (
    STDOUT,
    descriptor_named,
    destination,
    refuse_to_overwrite,
    same_file,
    write_whole,
)
from plrepl.grading import reports
from plrepl.grading.cases import Grade, Mark
from plrepl.grading.grader import Grader, Settings
from plrepl.grading.pool import grade_all
from plrepl.grading.submissions import find_submissions
from plrepl.languages.registry import LANGUAGES
from plrepl.running.json_output import to_json
from plrepl.running.limits import Limits
from plrepl.views.grading import progress_bar, summary_view
from plrepl.views.screen import Screen

_WRITERS = {"junit": reports.junit_report, "csv": reports.csv_report}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", metavar="PATH", nargs="+", help="files, or folders of them")
    add("--cases", metavar="FILE.toml", help="cases for every file, in place of its comments")
    add("-q", "--quiet", action="store_true", help="list only the files that do not pass")
    flags.add_json_flag(parser)
    add("--junit", metavar="OUT", nargs="?", const="-", help="write JUnit XML to OUT or stdout")
    add("--csv", metavar="OUT", nargs="?", const="-", help="write CSV to OUT or stdout")
    add("-j", "--jobs", type=flags.count, metavar="N", help="at most N processes (default: cores)")
    flags.add_timeout_flag(parser, "each case", Limits().seconds)
    flags.add_theme_flag(parser)
    _add_file_flags(parser)


def _add_file_flags(parser: ArgumentParser) -> None:
    """The flags that an `options:` comment may give too."""
    text = f"the instructions for each case (default {Limits().steps:,})"
    parser.add_argument("--max-steps", type=flags.count, metavar="N", help=text)
    flags.add_stores_flag(parser)
    flags.add_language_flags(parser)


def main(args: Namespace) -> int:
    grader = grader_from(args)
    paths, skipped = find_submissions(args.paths, (args.cases, args.dialect, args.junit, args.csv))
    _check_outputs(args, paths)
    grades, finished = _grade(grader, paths, args.jobs or os.cpu_count() or 1)
    # Half a mark book must not pass for a whole one. Files come first: a pipe may close on us.
    chosen = [(getattr(args, form), report) for form, report in _WRITERS.items() if finished]
    for out, report in chosen:
        if out and out != "-":
            write_whole(out, report(grades))
    if not args.json and "-" not in (args.junit, args.csv):
        screen = Screen(args.theme)
        screen.show(summary_view(grades, screen.viewport, quiet=args.quiet, skipped=skipped))
    elif not args.json:
        report_skipped(skipped)
    if not finished:
        return statuses.INTERRUPTED
    if args.json:
        print(to_json(reports.json_report(grades, skipped)))
    for out, report in chosen:
        if out == "-":  # in UTF-8, as in a file, whatever the locale's encoding
            sys.stdout.buffer.write(report(grades).encode("utf-8", "replace"))
    if not all(path == "-" or os.path.exists(path) for path in args.paths):
        return statuses.USAGE
    return statuses.FINE if all(g.mark is Mark.PASSED for g in grades) else statuses.ERRORS


def grader_from(args: Namespace) -> Grader:
    grader = Grader(_settings(args), partial(_amended, args))
    if args.cases:
        from plrepl.grading.casefile import read_cases

        return grader._replace(cases=read_cases(args.cases))
    return grader


def _settings(args: Namespace) -> Settings:
    limits = Limits(Limits().steps if args.max_steps is None else args.max_steps, args.timeout)
    return Settings(args.lang, flags.options_from(args), args.encoding, limits, args.stores)


class _CommentParser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"its 'options:' comment is wrong: {message}")


def _amended(args: Namespace, text: str, folder: str) -> Settings:
    """The command line's settings with a file's own flags on top."""
    parser = _CommentParser(add_help=False, allow_abbrev=False)
    _add_file_flags(parser)
    own = parser.parse_args(text.split(), copy(args))
    if own.dialect != args.dialect and own.dialect.endswith(".toml"):
        beside = os.path.join(folder, own.dialect)
        own.dialect = beside if os.path.exists(beside) else own.dialect
    if args.max_steps is not None:
        own.max_steps = min(own.max_steps, args.max_steps)  # a file cannot lift a grader's limit
    return _settings(own)


def _check_outputs(args: Namespace, paths: list[str]) -> None:
    """Refuse now what could otherwise be found wrong only after all the grading."""
    outputs = [out for out in (args.junit, args.csv, "-" if args.json else None) if out]
    files = [STDOUT if out == "-" or descriptor_named(out) == STDOUT else out for out in outputs]
    if any(one == other or same_file(one, other) for one, other in combinations(files, 2)):
        raise UserError("two reports would go to one place", "give --junit and --csv a file each")
    extensions = tuple(language.extension for language in LANGUAGES.values())
    for out in set(outputs) - {"-"}:
        refuse_to_overwrite(out, *paths, args.cases or "", args.dialect or "")
        file = destination(out)
        if file.endswith(extensions) or os.path.isdir(file) or _holds_other_work(file):
            hint = "the word after --junit or --csv names the report"
            raise UserError(f"{out} is no place for a report", hint)
        if not os.path.isdir(os.path.dirname(out) or "."):
            raise UserError(f"cannot write {out}: there is no such folder")


def _holds_other_work(path: str) -> bool:
    """In `--csv ann.txt bob.txt`, ann.txt was surely meant to be graded."""
    if path.lower().endswith((".csv", ".xml")) or not os.path.isfile(path):
        return False
    if descriptor_named(path) is not None:  # `--csv /dev/stdout >> log` replaces nothing
        return False
    with open(path, "rb") as file:
        start = file.read(20)
    return bool(start) and not start.startswith(reports.BEGINNINGS)


def _grade(grader: Grader, paths: list[str], jobs: int) -> tuple[list[Grade], bool]:
    """The grades in the order of `paths`, and whether that is all of them."""
    grades: dict[str, Grade] = {}
    bar = _Progress(len(paths))
    try:
        for grade in grade_all(grader, paths, jobs):
            grades[grade.path] = grade
            bar.advance(grade)
    except KeyboardInterrupt:
        pass
    bar.draw("")
    return [grades[path] for path in paths if path in grades], len(grades) == len(paths)


class _Progress:
    """A bar on standard error, if that is a terminal."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._done = self._failed = self._drawn = 0
        self._viewport = Screen(file=sys.stderr).viewport if sys.stderr.isatty() else None
        self._redraw()

    def advance(self, grade: Grade) -> None:
        self._done += 1
        self._failed += grade.mark is not Mark.PASSED
        self._redraw()

    def _redraw(self) -> None:
        if self._viewport:
            self.draw(progress_bar(self._done, self._total, self._failed, self._viewport))

    def draw(self, line: str) -> None:
        if self._viewport:
            print(f"\r{line:{self._drawn}}\r", end="", file=sys.stderr, flush=True)
            self._drawn = len(line)

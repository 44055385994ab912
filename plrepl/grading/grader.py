"""Grades one file. Any error, even a bug in plrepl, affects only that grade."""

import os
from collections.abc import Callable
from typing import NamedTuple

from plrepl.common.bugs import describe_bug
from plrepl.common.errors import UserError
from plrepl.common.reading import read_source
from plrepl.grading.cases import Case, Grade, GradeStatus, Verdict
from plrepl.grading.checks import run_case
from plrepl.grading.comments import read_comments
from plrepl.grading.submissions import require_regular_file
from plrepl.languages.detection.detector import detect
from plrepl.languages.language import Options
from plrepl.languages.registry import create_language
from plrepl.running.loader import CompiledFile, compile_source
from plrepl.running.runner import Limits


class GradingSettings(NamedTuple):
    """The settings that come from flags."""

    lang: str | None = None
    options: Options = Options()
    encoding: str | None = None
    limits: Limits = Limits()
    stores: bool | None = None


class Grader(NamedTuple):
    """Grades files. It is sent to other processes, so all its fields must be picklable."""

    settings: GradingSettings
    # Returns the settings for a file, given its `options:` comment and its folder.
    apply_options: Callable[[str, str], GradingSettings]
    cases: tuple[Case, ...] = ()  # if there are any, comments are ignored

    def grade(self, path: str) -> Grade:
        try:
            return self._grade(path)
        except UserError as error:
            return self.error_grade(path, error)
        except Exception as bug:
            return self.error_grade(path, describe_bug(bug))

    def error_grade(self, path: str, cause: UserError) -> Grade:
        reason = f"{cause.message} ({cause.hint})" if cause.hint else cause.message
        cases = self.cases or (Case(),)
        verdicts = tuple(Verdict(case.name, GradeStatus.ERROR, reason) for case in cases)
        return Grade(path, None, verdicts)

    def _grade(self, path: str) -> Grade:
        require_regular_file(path)
        settings, cases = self.settings, self.cases
        source = read_source(path, settings.encoding)
        lang = settings.lang or detect(source)
        if not cases:
            case, flags = read_comments(source, create_language(lang, settings.options).lexer())
            if not case.has_expectations:
                reason = "it has no 'expect:' comment, so nothing was checked"
                return Grade(path, lang, (Verdict("", GradeStatus.UNTESTED, reason),))
            cases = (case,)
            if flags:
                settings = self.apply_options(flags, os.path.dirname(path))
        file = compile_source(source, settings.lang or lang, settings.options)
        verdicts = tuple(_try_case(file, case, settings) for case in cases)
        return Grade(path, file.language_name, verdicts)


def _try_case(file: CompiledFile, case: Case, settings: GradingSettings) -> Verdict:
    limits = settings.limits._replace(steps=case.max_steps or settings.limits.steps)
    try:
        return run_case(file, case, limits, settings.stores)
    except Exception as bug:
        cause = bug if isinstance(bug, UserError) else describe_bug(bug)
        return Verdict(case.name, GradeStatus.ERROR, cause.message)

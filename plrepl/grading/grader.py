"""Grades one file. Whatever goes wrong with it becomes its grade."""

import os
from collections.abc import Callable
from typing import NamedTuple

from plrepl.common.bugs import describe_bug
from plrepl.common.errors import UserError
from plrepl.common.reading import read_source
from plrepl.grading.cases import Case, Grade, Mark, Verdict
from plrepl.grading.comments import read_comments
from plrepl.grading.judge import judge
from plrepl.grading.submissions import refuse_endless
from plrepl.languages.detection.detector import detect
from plrepl.languages.language import Options
from plrepl.languages.registry import language_named
from plrepl.running.limits import Limits
from plrepl.running.loader import CompiledFile, open_source

NO_EXPECTATIONS = "it has no 'expect:' comment, so nothing was checked"


class Settings(NamedTuple):
    """What flags decide."""

    lang: str | None = None
    options: Options = Options()
    encoding: str | None = None
    limits: Limits = Limits()
    stores: bool | None = None


class Grader(NamedTuple):
    """It is sent to other processes, so all of it must pickle."""

    settings: Settings
    # Gives the settings under an `options:` comment, from its text and its file's folder.
    amend: Callable[[str, str], Settings]
    cases: tuple[Case, ...] = ()  # if there are any, comments count for nothing

    def grade(self, path: str) -> Grade:
        try:
            return self._grade(path)
        except UserError as refusal:
            return self.ungraded(path, refusal)
        except Exception as bug:
            return self.ungraded(path, describe_bug(bug))

    def ungraded(self, path: str, cause: UserError) -> Grade:
        reason = f"{cause.message} ({cause.hint})" if cause.hint else cause.message
        cases = self.cases or (Case(),)
        return Grade(path, None, tuple(Verdict(case.name, Mark.ERROR, reason) for case in cases))

    def _grade(self, path: str) -> Grade:
        refuse_endless(path)
        settings, cases = self.settings, self.cases
        source = read_source(path, settings.encoding)
        lang = settings.lang or detect(source)
        if not cases:
            case, flags = read_comments(source, language_named(lang, settings.options).lexer())
            if not case.expects_anything:
                return Grade(path, lang, (Verdict("", Mark.UNTESTED, NO_EXPECTATIONS),))
            cases = (case,)
            if flags:
                settings = self.amend(flags, os.path.dirname(path))
        opened = open_source(source, settings.lang or lang, settings.options)
        return Grade(path, opened.name, tuple(_try(opened, case, settings) for case in cases))


def _try(opened: CompiledFile, case: Case, settings: Settings) -> Verdict:
    limits = settings.limits._replace(steps=case.max_steps or settings.limits.steps)
    try:
        return judge(opened, case, limits, settings.stores)
    except Exception as bug:
        cause = bug if isinstance(bug, UserError) else describe_bug(bug)
        return Verdict(case.name, Mark.ERROR, cause.message)

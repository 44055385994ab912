"""The manual says what the product does."""

import inspect
import os
import re
from textwrap import dedent
from unittest import mock

import pytest

from plrepl.cli.main import SUBCOMMANDS, parser_for
from plrepl.languages.pl0.statements import Statements
from plrepl.languages.registry import LANGUAGES
from plrepl.shell.commands import state
from plrepl.shell.registry import COMMANDS
from tests.reference import reference
from tests.shell.driver import Driver
from tests.shell.samples import FACTORIAL
from tests.transcripts import BLOCK, ROOT, replayed

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}
FLAG = re.compile(r"(?<![\w-])--?[a-zA-Z][\w-]*")


@pytest.mark.skipif(os.name == "nt", reason="the transcripts are those of a POSIX shell")
@pytest.mark.parametrize("name", [name for name in PAGES if BLOCK.search(TEXTS[name])])
def test_transcripts(name):
    assert replayed(TEXTS[name]) == TEXTS[name], "python -m tests.transcripts PAGE rewrites them"


@pytest.mark.parametrize("name", [name for name in PAGES if "```python" in TEXTS[name]])
def test_python_transcripts(name, monkeypatch):
    import doctest

    monkeypatch.chdir(ROOT)
    text = TEXTS[name].replace("\n```", "\n\n```")
    example = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_command_reference_is_the_registrys():
    assert TEXTS["commands.md"] == reference(), "python -m tests.reference > docs/commands.md"


@pytest.mark.parametrize("subcommand", [None, *SUBCOMMANDS])
def test_every_flag_is_in_the_manual(subcommand):
    flags = set(FLAG.findall(parser_for(subcommand).format_usage()))
    assert flags - {"-h", *FLAG.findall(TEXTS["command-line.md"])} == set()


def test_the_readme_lists_every_page_and_language():
    assert [name for name in list(PAGES)[1:] if f"(docs/{name})" not in TEXTS["README.md"]] == []
    assert [lang for lang in LANGUAGES if f"`{lang}`" not in TEXTS["README.md"]] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    prose = re.sub(r"```.*?```|`[^`]*`", "", TEXTS[name], flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (PAGES[name].parent / target).exists()] == []


def test_the_reading_guide_quotes_the_compiler_as_it_is():
    assert dedent(inspect.getsource(Statements.while_statement)) in TEXTS["architecture.md"]


def test_the_reading_guides_new_command_works():
    (example,) = re.findall(r"```py\n(@command.*?)```", TEXTS["architecture.md"], re.DOTALL)
    with mock.patch.dict(COMMANDS):
        exec(example, dict(vars(state)))
        assert Driver(FACTORIAL)("break 6", "continue", "depth") == "depth = 5"

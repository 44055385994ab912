"""Tells a file's language. The content decides, and the extension breaks ties."""

from plrepl.common.diagnostics import in_source_order, warning
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.detection import likely_languages
from plrepl.languages.language import Options
from plrepl.languages.program import Unit
from plrepl.languages.registry import DEFAULT, LANGUAGES, language_named

_UNLIKE = {"/": "7 / 2 is 3.5, not 3", "%": "-7 % 2 is 1, not -1"}


def detect(source: Source) -> str:
    """Raises Refusal if nothing tells. Only where the clues leave a doubt is anything compiled."""
    if source.binary:
        return "pcode"
    likely, named = likely_languages(source.text), _named_by_extension(source.name)
    if named in likely:
        return named
    if named:
        # A file with mistakes can look like anything, and its author wants to hear of them.
        return next((name for name in likely if _compiles(source, name)), named)
    if not likely:
        message = f"cannot tell what language {source.name or 'this'} is in"
        raise UserError(message, "name it with --lang: " + ", ".join(LANGUAGES))
    if len(likely) == 1:
        return likely[0]
    if DEFAULT in likely:
        # PL/0 and its relatives overlap too much to ask each time, so the likeliest that fits wins.
        return next((name for name in likely if _compiles(source, name)), likely[0])
    fitting = [name for name in likely if _compiles(source, name)]
    if len(fitting) > 1:
        message = f"{source.name or 'this'} is ambiguous: it could be {' or '.join(fitting)}"
        raise UserError(message, "choose with " + " or ".join(f"--lang {name}" for name in fitting))
    return (fitting or likely)[0]


def warn_if_ambiguous(unit: Unit, lang: str) -> Unit:
    """Warn if a file was taken for PL/0 only by default, and C-like PL/0 may work it out otherwise.

    `lang` is what `detect` gave. A C-like program shows nothing but by `print`, so one without
    that word is in no doubt.
    """
    source = unit.source
    if lang != DEFAULT or unit.failed or _named_by_extension(source.name) == lang:
        return unit
    if "print" not in normalize_characters(source.text) or "clike" not in likely_languages(
        source.text
    ):
        return unit
    from plrepl.languages.compiling.cursor import scan

    tokens = scan(language_named(lang, Options()).lexer(), source)
    keys = {token.key for token in tokens}
    # The remainders differ only below zero, and C-like PL/0 has no input to take it there.
    signs = ("/", "%") if "-" in keys else ("/",)
    sign = next((token for token in tokens if token.key in signs), None)
    if sign is None or "print" not in keys or not _compiles(source, "clike"):
        return unit
    message = f"this is read as PL/0, but is valid C-like PL/0 too, where {_UNLIKE[sign.key]}"
    doubt = warning(sign.span, "language", message, "choose with --lang pl0 or --lang clike")
    return unit._replace(diagnostics=in_source_order((*unit.diagnostics, doubt)))


def _named_by_extension(path: str) -> str | None:
    return next((n for n, x in LANGUAGES.items() if path.lower().endswith(x.extension)), None)


def _compiles(source: Source, name: str) -> bool:
    try:
        return language_named(name, Options()).accepts(source)
    except UserError:
        return False

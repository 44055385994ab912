"""Chooses a file's language. The content decides, and the extension breaks ties."""

from plrepl.common.diagnostics import in_source_order, warning
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.detection.guessing import likely_languages
from plrepl.languages.language import Options
from plrepl.languages.program import Unit
from plrepl.languages.registry import DEFAULT, LANGUAGES, language_named

_CLIKE_DIFFERENCES = {"/": "7 / 2 is 3.5, not 3", "%": "-7 % 2 is 1, not -1"}


def detect(source: Source) -> str:
    """Return the name of a file's language. Raises UserError if there is no way to know.

    The file is compiled only if its appearance and its extension leave a doubt.
    """
    if source.binary:
        return "pcode"
    likely, by_extension = likely_languages(source.text), _language_of_extension(source.name)
    if by_extension in likely:
        return by_extension
    if by_extension:
        # A file with mistakes can look like anything, and its author wants to see the errors.
        return next((name for name in likely if _can_compile(source, name)), by_extension)
    if not likely:
        message = f"cannot tell what language {source.name or 'this'} is in"
        raise UserError(message, "name it with --lang: " + ", ".join(LANGUAGES))
    if len(likely) == 1:
        return likely[0]
    if DEFAULT in likely:
        # PL/0 and its relatives overlap too much to ask each time, so take the first that compiles.
        return next((name for name in likely if _can_compile(source, name)), likely[0])
    valid = [name for name in likely if _can_compile(source, name)]
    if len(valid) > 1:
        message = f"{source.name or 'this'} is ambiguous: it could be {' or '.join(valid)}"
        raise UserError(message, "choose with " + " or ".join(f"--lang {name}" for name in valid))
    return (valid or likely)[0]


def warn_if_ambiguous(unit: Unit, lang: str) -> Unit:
    """Add a warning if PL/0 was only the default, and C-like PL/0 may give another result.

    `lang` is what `detect` returned. `print` is the only output of a C-like program, so a file
    without that word needs no warning.
    """
    source = unit.source
    if lang != DEFAULT or unit.failed or _language_of_extension(source.name) == lang:
        return unit
    has_print = "print" in normalize_characters(source.text)
    if not has_print or "clike" not in likely_languages(source.text):
        return unit
    from plrepl.languages.compiling.cursor import scan

    tokens = scan(language_named(lang, Options()).lexer(), source)
    keys = {token.key for token in tokens}
    # The remainders differ only below zero, and C-like PL/0 has no input to take it there.
    signs = ("/", "%") if "-" in keys else ("/",)
    sign = next((token for token in tokens if token.key in signs), None)
    if sign is None or "print" not in keys or not _can_compile(source, "clike"):
        return unit
    difference = _CLIKE_DIFFERENCES[sign.key]
    message = f"this is read as PL/0, but is valid C-like PL/0 too, where {difference}"
    diagnostic = warning(sign.span, "language", message, "choose with --lang pl0 or --lang clike")
    return unit._replace(diagnostics=in_source_order((*unit.diagnostics, diagnostic)))


def _language_of_extension(path: str) -> str | None:
    names = (name for name, info in LANGUAGES.items() if path.lower().endswith(info.extension))
    return next(names, None)


def _can_compile(source: Source, name: str) -> bool:
    try:
        return language_named(name, Options()).accepts(source)
    except UserError:
        return False

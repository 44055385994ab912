"""The table of languages. Each is imported only when it is used, to keep start-up fast."""

from importlib import import_module
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.language import Language, Options

DEFAULT_LANGUAGE = "pl0"


class LanguageInfo(NamedTuple):
    title: str
    extension: str
    path: str  # "module:Class" of its Language, relative to this package


LANGUAGES = {
    "pl0": LanguageInfo("PL/0", ".pl0", "pl0.language:PL0"),
    "pcode": LanguageInfo("p-code", ".pcode", "pcode.language:PCode"),
    "simple": LanguageInfo("Deitel's Simple", ".simple", "simple.language:Simple"),
    "sml": LanguageInfo("Simpletron Machine Language", ".sml", "sml.language:SML"),
    "clike": LanguageInfo("C-like PL/0", ".clike", "clike.language:CLike"),
    "dragon": LanguageInfo("CMPE 230's Simple", ".dragon", "dragon.language:Dragon"),
    "dragon-asm": LanguageInfo("Dragon Book stack code", ".dasm", "dragon.assembly:DragonAsm"),
    "micro": LanguageInfo("PL/Micro", ".plm", "micro.language:Micro"),
}


def create_language(name: str, options: Options) -> Language:
    """Import and create the language that `--lang` calls `name`. Raises UserError."""
    if name not in LANGUAGES:
        choices = f"the languages are {', '.join(LANGUAGES)}"
        hint = did_you_mean(closest_match(name, LANGUAGES)) or choices
        raise UserError(f"there is no language called '{name}'", hint)
    module, _, class_name = LANGUAGES[name].path.partition(":")
    language: Language = getattr(import_module(f"{__package__}.{module}"), class_name)(options)
    return language

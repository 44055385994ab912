"""The table of languages. Each is imported only when it is used, to keep start-up fast."""

from importlib import import_module
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.text import nearest
from plrepl.languages.language import Language, Options

DEFAULT = "pl0"


class Registered(NamedTuple):
    title: str
    extension: str
    path: str  # "module:Class" of its Language, relative to this package


LANGUAGES = {
    "pl0": Registered("PL/0", ".pl0", "pl0.language:PL0"),
    "pcode": Registered("p-code", ".pcode", "pcode.language:PCode"),
    "simple": Registered("Deitel's Simple", ".simple", "simple.language:Simple"),
    "sml": Registered("Simpletron Machine Language", ".sml", "sml.language:SML"),
    "clike": Registered("C-like PL/0", ".clike", "clike.language:CLike"),
    "dragon": Registered("CMPE 230's Simple", ".dragon", "dragon.language:Dragon"),
    "dragon-asm": Registered("Dragon Book stack code", ".dasm", "dragon.assembly:DragonAsm"),
    "micro": Registered("PL/Micro", ".plm", "micro.language:Micro"),
}


def language_named(name: str, options: Options) -> Language:
    """Import and create the language that `--lang` calls `name`. Raises UserError."""
    if name not in LANGUAGES:
        suggestion = nearest(name, LANGUAGES)
        names = ", ".join(LANGUAGES)
        hint = f"did you mean {suggestion}?" if suggestion else f"the languages are {names}"
        raise UserError(f"there is no language called '{name}'", hint)
    module, _, class_name = LANGUAGES[name].path.partition(":")
    language: Language = getattr(import_module(f"{__package__}.{module}"), class_name)(options)
    return language

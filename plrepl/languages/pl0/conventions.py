"""Finds two conventions that hold for a whole program. One pass must know them at the start."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, warning
from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token

_HINT = "in a file, the rule holds everywhere; 'edit' compiles all the entries as one program"


class Conventions(NamedTuple):
    var_parameters: bool = False  # it has one, so the other parameters are passed by value
    writeln: bool = False  # it uses `writeln`, so `write` does not end the line

    def including(self, tokens: list[Token]) -> "Conventions":
        """Add the conventions of more text, assuming that it does not declare `writeln`."""
        var_parameters, writeln = self
        in_parameters = False
        keys = ["", "", *(token.key for token in tokens), ""]
        for index, key in enumerate(keys):
            if key == "(":
                in_parameters = keys[index - 2] in ("procedure", "function")
            elif key in (")", "begin"):
                in_parameters = False
            elif key == "var":
                var_parameters |= in_parameters
            elif key == "writeln":
                writeln = True
            elif key == "." and keys[index - 1] == "end":
                break
        return Conventions(var_parameters, writeln)


class DependentLines(NamedTuple):
    """The first lines whose code the other convention would change; 0 if there is none."""

    copy_back_line: int = 0
    write_line: int = 0

    def conflicts(self, conventions: Conventions, span: Span) -> Iterator[Diagnostic]:
        """Warn of entries that were compiled before a later one changed the conventions."""
        if conventions.var_parameters and (line := self.copy_back_line):
            message = (
                "a 'var' parameter makes all the other parameters pass by value, "
                f"but line {line} was compiled before, and still copies its argument back"
            )
            yield warning(span, "earlier-code", message, _HINT)
        if conventions.writeln and (line := self.write_line):
            message = (
                "in a program that uses 'writeln', 'write' does not end the line, "
                f"but line {line} was compiled before, and still does"
            )
            yield warning(span, "earlier-code", message, _HINT)

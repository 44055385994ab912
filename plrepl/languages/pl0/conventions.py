"""The two choices that a program makes as a whole, which one pass must know from the start."""

from typing import NamedTuple

from plrepl.languages.cursor import Token


class Conventions(NamedTuple):
    var_parameters: bool = False  # it has one, so the other parameters are passed by value
    writeln: bool = False  # it uses `writeln`, so `write` does not end the line

    def including(self, tokens: list[Token]) -> "Conventions":
        """These conventions, and those that more text brings."""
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

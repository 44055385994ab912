"""Reads the names in a program: new ones in declarations, and declared ones everywhere else."""

from plrepl.languages.compiling.cursor import Token
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import PLACEHOLDER, Parser
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.symbols import Symbol


def new_name(parser: Parser, what: str) -> Token | None:
    """Accept the name that is being declared."""
    if parser.accept(PLACEHOLDER):
        parser.error(parser.previous.span, Error.NAME_EXPECTED, "a repair cannot choose a name")
    elif parser.at_name():
        return parser.advance()
    else:
        hints.report_missing_name(parser, what)
    return None


def resolve(parser: Parser, name: Token) -> Symbol | None:
    """Return the symbol that a name stands for, or report that it is not declared."""
    symbol = parser.symbols.find(name.text)
    if symbol is None:
        hints.report_undeclared(parser, name)
        return None
    if symbol.name != name.text:
        parser.check_extension(f"{name} for '{symbol.name}'", name.span, Error.UNDECLARED)
    parser.symbols.add_reference(name.span, symbol)
    return symbol


def report_duplicate(parser: Parser, symbol: Symbol, earlier: Symbol) -> None:
    message = f"'{symbol.name}' is already declared, as a {earlier.kind.value}"
    hint = f"the first is on line {earlier.span.line}; give one of them another name"
    parser.error(symbol.span, Error.DUPLICATE, message, hint)

"""Reports common mistakes, and skips to a token from which the parser can continue.

The grammar rules call these functions, so that the rules themselves show only the valid case.
"""

from collections.abc import Iterable

from plrepl.languages.clike import hints
from plrepl.languages.clike.parser import Parser
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.lexers.clike import DECLARATIONS, STATEMENTS


def undeclared_name(parser: Parser, name: Token, visible: Iterable[str]) -> None:
    """Report a name that is not declared, but only at its first use."""
    if name.key not in parser.suppressed_names:
        parser.suppressed_names.add(name.key)
        hint = hints.for_undeclared_name(parser, name, visible)
        parser.error(name.span, "undeclared", f"{name} is not declared", hint)
    can_follow_name = parser.token.kind in (TokenKind.SYMBOL, TokenKind.KEYWORD, TokenKind.END)
    if hints.for_foreign_token(name) or not can_follow_name:
        # It is probably a wrong keyword, so errors about what follows it would only mislead.
        parser.panic_mode = True


def bad_comparison(parser: Parser) -> None:
    """Report another language's relation, or the second relation in `a < b < c`."""
    if parser.token.kind is TokenKind.INVALID:
        parser.report_missing("a comparison")
    else:
        hint = "join them with &&, as in a < b && b < c"
        parser.syntax_error("syntax", "comparisons do not chain", hint)


def missing_assignment_sign(parser: Parser) -> bool:
    """Report that ':=' is missing. Return whether '=' was in its place, and is now accepted."""
    hint = "write it out, as in i := i + 1"
    parser.expect(":=", hint="assign with ':='; '=' compares" if parser.at("=") else hint)
    return parser.accept("=") is not None


def after_statement(parser: Parser, expected: str) -> None:
    """Report an unexpected token after a statement, and skip to where another can start."""
    if parser.at("else", "elif", "case") and parser.previous.key == ";":
        owner = "switch" if parser.at("case") else "if"
        hint = f"a ';' ends the whole {owner}, so remove the one before {parser.token}"
        parser.syntax_error("syntax", f"this {parser.token} belongs to no {owner}", hint)
    elif parser.at(*DECLARATIONS):
        hint = "declarations come before their block's 'begin'"
        parser.syntax_error("syntax", f"{parser.token} cannot stand among statements", hint)
    elif parser.at(":="):
        hint = "only a variable or an element can be on the left of ':='"
        parser.syntax_error("syntax", "this cannot be assigned to", hint)
    else:
        parser.report_missing(expected, hint="statements are separated by ';'")
    if not (parser.on_new_line and (parser.at(*STATEMENTS) or parser.at_expression())):
        parser.skip_to(";", "end", ".", "func", *STATEMENTS)
        if parser.at("do") and not parser.on_new_line:
            parser.skip()  # it belongs to a `while` that was misspelt


def print_without_brackets(parser: Parser, keyword: Token) -> None:
    message = "print needs brackets around its values"
    parser.error(keyword.span, "syntax", message, "write print(x, y)")
    parser.skip_to(";", ".", "end", "else", "elif", "case", *STATEMENTS)


def skip_semicolon_before_while(parser: Parser) -> None:
    if parser.at(";") and parser.peek().key == "while":
        parser.expect("while", hint="a ';' ends the whole loop, so remove this one")
        parser.skip()


def skip_type_in_for(parser: Parser) -> None:
    if _at_typed_name(parser):
        hint = f"declare it before the block's statement: var {parser.peek().key};"
        parser.syntax_error("syntax", "a for cannot declare its variable", hint)
        parser.skip()
        parser.suppressed_names.add(parser.token.key)


def skip_type_of_parameter(parser: Parser) -> None:
    if _at_typed_name(parser):
        hint = "arguments are passed by value, and have no fixed type"
        parser.syntax_error("syntax", "a parameter is just a name", hint)
        parser.skip()


def _at_typed_name(parser: Parser) -> bool:
    return parser.at("var", *hints.FOREIGN_VAR) and parser.peek().kind is TokenKind.NAME


def expect_in_heading(parser: Parser, key: str, hint: str) -> None:
    """Accept the ';' or ')' in the heading of a `for` or a function, or report and skip to it."""
    if not parser.expect(key, hint=hint):
        parser.skip_to(";", ")", "begin")
        parser.accept(key)


def accept_declaration_keyword(parser: Parser) -> str:
    """Return a declaration's keyword, or "". Report `int x` or `def f`, and return our keyword."""
    if keyword := parser.accept(*DECLARATIONS):
        return keyword.key
    is_foreign = parser.at(*hints.FOREIGN_VAR, *hints.FOREIGN_FUNC)
    if not is_foreign or parser.peek().kind is not TokenKind.NAME:
        return ""
    is_function = parser.at(*hints.FOREIGN_FUNC) or parser.peek(2).key == "("
    hint = hints.FOREIGN_TOKENS["def" if is_function else "int"]
    parser.syntax_error("syntax", f"{parser.token} is not part of this language", hint)
    parser.skip()
    return "func" if is_function else "var"


def expect_name(parser: Parser, what: str) -> Token | None:
    """Accept the name in a declaration, or report it missing and skip a keyword used as one."""
    if parser.token.kind is TokenKind.NAME:
        return parser.advance()
    is_keyword = parser.token.kind is TokenKind.KEYWORD and parser.peek().key in tuple(",;=()[")
    parser.report_missing(f"a name for the {what}", hint="that is a keyword" if is_keyword else "")
    if is_keyword:
        parser.skip()
    return None


def missing_semicolon(parser: Parser, keyword: str) -> None:
    """Report that a declaration does not end with ';', and skip the rest of it."""
    hint = "separate the names with ',' and end the list with ';'"
    if keyword == "func":
        hint = "a function's body is one statement, or several in begin and end, and then ';'"
    parser.expect(";", hint=hint)
    if not parser.on_new_line:
        parser.skip_to(";", ".", "begin", *DECLARATIONS)
        if parser.at(";"):
            parser.skip()


def missing_full_stop(parser: Parser) -> None:
    """Report a block whose statement is followed by ';' or by the end of the text."""
    if parser.at_end:
        parser.expect(".", hint="a program ends with a full stop")
    elif parser.peek().key in (".", "", "end", "else", "elif", "case"):
        parser.expect(".", hint="a program ends with a full stop, with no ';' before it")
    elif parser.peek().key in DECLARATIONS:
        parser.expect(".", hint="declarations come before their block's statement")
    else:
        parser.expect(".", hint="a block has one statement: put several between begin and end")

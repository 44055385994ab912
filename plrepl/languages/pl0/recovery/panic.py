"""Panic-mode recovery: after a syntax error, skip to a token at which parsing can safely go on.

If it is clear which token is missing, the parser goes on as if that token were there.
"""

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.errors import UNSUPPORTED, Error
from plrepl.languages.pl0.parser import Parser, is_name
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.pl0.symbol_table import where_declared
from plrepl.languages.symbols import Symbol
from plrepl.lexers.pl0 import READ_WORDS, WRITE_WORDS


class TokenRange:
    """The tokens from here on. If they have no error, `repairs` need not parse them again."""

    def __init__(self, parser: Parser) -> None:
        self.parser, self.start = parser, parser.index
        self.earlier_errors, self.began_in_panic = parser.error_count, parser.panic_mode

    def record_if_error_free(self) -> None:
        if self.parser.error_count == self.earlier_errors and not self.began_in_panic:
            self.parser.error_free_ranges.append(range(self.start, self.parser.index))


# ---- Statements


def expect_keyword(parser: Parser, key: str, opener: Token) -> None:
    """Accept the `then` or `do` after a statement's head, or go on as if it were there."""
    if not parser.at(key):
        code = Error.THEN_EXPECTED if key == "then" else Error.DO_EXPECTED
        hint = f"write '{opener.key} ... {key} ...'"
        if parser.at_statement():
            parser.report_missing(f"'{key}'", code, hint)
        elif parser.at_expression():
            hints.report_missing_operator(parser)
        else:
            parser.fail_expected(f"'{key}'", code, hints.UNMATCHED[")"] if parser.at(")") else hint)
        _skip_to_statement(parser, "then", "do")
        if parser.at(";") and parser.peek().key == key:
            parser.skip()
    if parser.accept("then", "do") or parser.at_statement():
        parser.panic_mode = False


def expect_becomes(parser: Parser, variable: Symbol, target: str) -> bool:
    """Accept the `:=` after `target`, or a typo for it. Return whether a value follows."""
    if parser.accept(":="):
        return True
    if parser.at("=", "==") or (parser.at(":") and parser.peek().key == "="):
        hint = f"'=' compares; to assign, write {target} := ..."
        if parser.at(":"):
            hint = "write ':=' with no space in it"
        message = f"expected ':=', but found {parser.token}"
        parser.syntax_error(Error.BECOMES_EXPECTED, message, hint)
        parser.accept(":")
        parser.advance()
        return True
    hint = f"a statement that starts with a variable assigns to it: {target} := ..."
    if variable.name.lower() in (*READ_WORDS, *WRITE_WORDS):
        hint = f"{where_declared(variable)}, and that hides the statement"
    parser.fail_expected("':='", Error.BECOMES_EXPECTED, hint)
    return False


def skip_to_next_statement(parser: Parser, after_empty: bool) -> None:
    """Recover where a statement, which may be empty, is not followed by a ';'."""
    if parser.at_statement() and not after_empty:
        parser.report_missing("';'", Error.SEMICOLON_EXPECTED, "statements are separated by ';'")
        parser.panic_mode = False
        return
    code = Error.STATEMENT_EXPECTED if after_empty else Error.AFTER_STATEMENT
    hints.report_unexpected(parser, code)
    parser.skip()
    _skip_to_statement(parser)
    if parser.at_statement():
        parser.panic_mode = False


def _skip_to_statement(parser: Parser, *stops: str) -> None:
    while not (parser.at(";", *stops) or parser.at_sequence_end() or parser.at_statement()):
        parser.skip()


def skip_to_index(parser: Parser, index: int) -> None:
    while parser.panic_mode and parser.index < index:
        parser.skip()


def skip_case_statement(parser: Parser) -> None:
    """Skip the whole of a `case` or `switch` statement, with one error."""
    parser.fail(Error.UNSUPPORTED, *UNSUPPORTED[parser.token.key])
    parser.skip()
    depth, has_of = 0, False
    while not parser.at_end and not (depth == 0 and parser.at(";", "end")):
        key = parser.skip().key
        if key == "begin" or (key == "of" and not has_of):
            depth += 1
        elif key == "end":
            depth -= 1
        has_of |= key == "of"


# ---- Declarations


def skip_to_declaration(parser: Parser, after_routine: bool) -> bool:
    """Skip what starts no declaration or statement. Return whether a declaration is next."""
    code = Error.AFTER_PROCEDURE if after_routine else Error.STATEMENT_EXPECTED
    while not parser.at_declaration():
        if parser.at(";") and parser.peek().key in ("var", "const", "procedure", "begin"):
            if parser.symbols.routine:  # the ';' ends the procedure's empty body
                return False
        elif parser.at(";", ".", "..") or parser.at_name() or _at_block_part(parser):
            return False
        hints.report_unexpected(parser, code)
        parser.skip()
        while not (parser.at(".") or _at_block_part(parser)):
            parser.skip()
    return True


def end_declaration(parser: Parser, what: str = "';'", *stops: str) -> None:
    """Accept the ';' that ends a declaration, or skip to it. An entry's last ';' is optional."""
    if parser.is_entry and parser.at_end:
        return
    if not parser.at(";"):
        hint = "a declaration ends with ';'"
        if _at_block_part(parser):
            parser.report_missing(what, Error.SEPARATOR_EXPECTED, hint)
        else:
            parser.fail_expected(what, Error.SEPARATOR_EXPECTED, hint)
            while not (parser.at(";", "begin", *stops) or parser.at_declaration() or parser.at_end):
                _skip_in_declaration(parser)
    parser.accept(";")
    parser.panic_mode = False


def end_procedure(parser: Parser, name: str) -> None:
    """Accept the ';' after a procedure's block, or recover from what stands there."""
    if parser.at(".") and parser.peek().kind is not TokenKind.END:
        hint = "only the program's last 'end' takes a '.'"
        parser.syntax_error(Error.SEPARATOR_EXPECTED, "expected ';', but found '.'", hint)
        parser.skip()
    elif parser.at("."):
        hint = f"{name} ends with ';', and the main program comes after it"
        parser.fail_expected("';'", Error.SEPARATOR_EXPECTED, hint)
    else:
        if not (parser.at(";") or _at_block_part(parser)):
            hints.report_unexpected(parser, Error.AFTER_BLOCK)
        end_declaration(parser)


def end_record(parser: Parser, keyword: Token) -> None:
    if not parser.at("end"):
        hint = f"the 'record' on line {keyword.span.line} is still open"
        parser.fail_expected("';' or 'end'", Error.END_EXPECTED, hint)
        parser.skip_to("end", "begin", "var", "const", "procedure")
    parser.accept("end")


def assume_comma(parser: Parser) -> bool:
    """If a list of names goes on without its ',', report that and return True."""
    goes_on = parser.at_name() and parser.peek().key in (",", ";", ":", ")")
    if not goes_on or parser.on_new_line:
        return False
    parser.report_missing("','", Error.SEPARATOR_EXPECTED, "names are separated by ','")
    return True


def skip_parameters(parser: Parser) -> None:
    while not (parser.at(")", "begin", "const", "procedure") or parser.at_end):
        _skip_in_declaration(parser)
    parser.accept(")")


def _skip_in_declaration(parser: Parser) -> None:
    """Skip a token. A name here was probably meant to be declared, so its uses are not errors."""
    if is_name(token := parser.skip()):
        parser.suppressed_names.add(token.key)


def _at_block_part(parser: Parser) -> bool:
    return parser.at_declaration() or parser.at_statement() or parser.at_end

"""Guesses what the writer meant, so that an error can name the mistake and say how to fix it.

A `report_` function is called when a rule has found an error. A `reject_` or `check_` function
looks for one common mistake, and does nothing if it is not there.
"""

from itertools import islice, takewhile

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.datatypes import Type
from plrepl.languages.pl0.codegen import OPERATORS, Designator
from plrepl.languages.pl0.errors import UNKNOWN, UNSUPPORTED, Error, describe, explain_unsupported
from plrepl.languages.pl0.parser import CONTINUATIONS, PLACEHOLDER, Parser, is_adjacent, is_name
from plrepl.languages.pl0.symbol_table import VARIABLES, signature_of, where_declared
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.pl0 import BOOLEANS, RESERVED, TYPES

MAX_NAMES_COMPARED = 1000  # with a misspelt name
FOR_FORMS = "write 'for (i := 0; i < n; i++) ...', or 'for i := 1 to n do ...'"
TYPE_FORMS = "the types are integer, boolean, arrays, records and those named by 'type'"
UNMATCHED = {
    "else": "this 'else' has no 'if'; after 'then', several statements need 'begin' and 'end'",
    "elif": "this 'elif' has no 'if'; after 'then', several statements need 'begin' and 'end'",
    "fi": "this 'fi' has no 'if'; after 'then', several statements need 'begin' and 'end'",
    "until": "this 'until' has no 'repeat'",
    "then": "this 'then' has no 'if'",
    "do": "this 'do' has no 'while' or 'for'",
    "end": "this 'end' has no 'begin'",
    ")": "this ')' has no '('",
    "]": "this ']' has no '['",
}

# ---- Names


class UndeclaredName(Diagnostic):
    """The error for a name that is not declared. Other errors share its code."""


def closest_name(word: str, candidates: list[str]) -> str | None:
    """Return the best correction. Anagrams come first, as `closest_match` misses short ones."""
    letters = sorted(word.lower())
    same_letters = (c for c in candidates if len(c) == len(word) and sorted(c.lower()) == letters)
    short = (c for c in candidates if len(c) <= 100)
    return next(same_letters, None) or closest_match(word[:100], short)


def suggest_name(name: Token, candidates: list[str]) -> str:
    return did_you_mean(closest_name(name.text, candidates), quoted=True)


def report_undeclared(parser: Parser, name: Token) -> None:
    """Report a name the first time it is used, unless an earlier error explains it."""
    if name.key in parser.suppressed_names or parser.panic_mode:
        return
    parser.suppressed_names.add(name.key)
    if parser.missing_names:
        parser.missing_names -= 1
    elif (explanation := explain_unsupported(name)) and not parser.at(":=", ";", "end"):
        parser.error(name.span, Error.UNSUPPORTED, *explanation)
        parser.panic_mode = True
        # In `int x, y;` the names were meant to be declared.
        rest = takewhile(lambda token: token.key != ";", map(parser.peek, range(100)))
        parser.suppressed_names.update(token.key for token in rest if is_name(token))
    else:
        hint = "" if parser.trial else _undeclared_hint(parser, name)
        diagnostic = error(name.span, Error.UNDECLARED, f"{name} is not declared", hint)
        parser.report(UndeclaredName(*diagnostic))


def _undeclared_hint(parser: Parser, name: Token) -> str:
    if scope := parser.symbols.out_of_scope.get(name.text):
        return f"the {name} of {scope.name} can be used only inside {scope.name}"
    if (line := parser.heading_lines.get(name.key, 0)) >= name.span.line:
        return f"it is declared later, on line {line}: move that up, or use 'forward'"
    known = [symbol.name for symbol in islice(parser.symbols, MAX_NAMES_COMPARED)]
    if hint := suggest_name(name, [*known, *BOOLEANS]):
        return hint
    if parser.at("(") or parser.tokens[parser.index - 2].key == "call":
        return "declare a procedure or function above the place where it is called"
    return f"declare it first: var {name.text};"


def report_not_a_type(parser: Parser, name: Token, symbol: Symbol | None) -> None:
    if symbol:
        message = f"{name} is a {symbol.kind.value}, not a type"
        parser.error(name.span, Error.TYPE, message, TYPE_FORMS)
    elif parser.missing_names:
        report_undeclared(parser, name)
    elif name.key not in parser.suppressed_names:
        parser.suppressed_names.add(name.key)
        symbols = islice(parser.symbols, MAX_NAMES_COMPARED)
        known = [other.name for other in symbols if other.kind is SymbolKind.TYPE]
        hint = suggest_name(name, [*TYPES, *known]) or TYPE_FORMS
        parser.error(name.span, Error.UNDECLARED, f"there is no type {name}", hint)


def report_not_assignable(parser: Parser, name: Token, symbol: Symbol) -> None:
    hint = {
        SymbolKind.CONSTANT: f"{where_declared(symbol)}; declare it with 'var' if it must change",
        SymbolKind.PROCEDURE: "only a function has a result to set",
        SymbolKind.FUNCTION: "a function's result can be set only inside it",
    }.get(symbol.kind, where_declared(symbol))
    message = f"cannot assign to {name}, which is a {symbol.kind.value}"
    parser.error(name.span, Error.NOT_A_VARIABLE, message, hint)


def report_no_value(parser: Parser, name: Token, symbol: Symbol) -> None:
    message = f"{name} is a {symbol.kind.value}, so it has no value"
    hint = "declare it as a function, or have it leave its result in a variable"
    if symbol.kind is SymbolKind.TYPE:
        hint = f"declare a variable of that type: var x: {symbol.name};"
    parser.error(name.span, Error.PROCEDURE_IN_EXPRESSION, message, hint)


# ---- Declarations


def report_duplicate(parser: Parser, symbol: Symbol, earlier: Symbol) -> None:
    message = f"'{symbol.name}' is already declared, as a {earlier.kind.value}"
    hint = f"the first is on line {earlier.span.line}; give one of them another name"
    parser.error(symbol.span, Error.DUPLICATE, message, hint)


def report_missing_name(parser: Parser, what: str) -> None:
    if parser.accept(PLACEHOLDER):
        parser.error(parser.previous.span, Error.NAME_EXPECTED, "a repair cannot choose a name")
        return
    if parser.at("*"):
        parser.fail(Error.UNSUPPORTED, *UNSUPPORTED["pointer"])
    elif parser.at(*RESERVED) and parser.peek().key in (",", ";", "=", ":"):
        hint = f"{parser.token} is reserved: use another name"
        parser.fail_expected(what, Error.NAME_EXPECTED, hint)
        parser.skip()
    else:
        hint = "a name starts with a letter"
        if parser.previous.key == ",":
            hint = "remove the ',' if the list ends here"
        parser.fail_expected(f"{what} after {parser.previous}", Error.NAME_EXPECTED, hint)
    parser.missing_names += 1


def report_missing_constant(parser: Parser) -> None:
    if parser.token.kind is TokenKind.STRING:
        parser.fail(Error.UNSUPPORTED, *UNSUPPORTED["string"])
    elif parser.token.key in parser.suppressed_names:
        parser.advance()
    else:
        hint = "it must be a number, or a constant declared above"
        parser.fail_expected(f"a number after {parser.previous}", Error.NUMBER_EXPECTED, hint)


def reject_initial_value(parser: Parser) -> None:
    if parser.at(":=", "=") and not parser.on_new_line:
        message = "a variable cannot be given a value where it is declared"
        parser.fail(Error.SEPARATOR_EXPECTED, message, "assign to it in a statement")


def reject_arithmetic(parser: Parser) -> None:
    if parser.at("+", "-", "*", "/"):
        message = "a declaration cannot do arithmetic"
        parser.fail(Error.UNSUPPORTED, message, "calculate the value, and write the number")


# ---- Statements


def report_unexpected(parser: Parser, code: Error) -> None:
    """Report a token that neither continues a statement nor starts one."""
    hint, previous = UNMATCHED.get(parser.token.key, ""), parser.previous
    after_operand = previous.kind in (TokenKind.NAME, TokenKind.NUMBER) or previous.key == ")"
    if code in (Error.STATEMENT_EXPECTED, Error.AFTER_PROCEDURE):
        if parser.at("*") and is_name(parser.peek()):
            parser.fail(Error.UNSUPPORTED, *UNSUPPORTED["pointer"])
        parser.fail(code, f"expected a statement, but found {parser.token}", hint)
    elif after_operand and parser.at_expression() and not parser.at_statement():
        report_missing_operator(parser)
    else:
        hint = hint or "end the statement before it with ';'"
        parser.fail(code, f"{parser.token} cannot follow this statement", hint)


def report_text_after_program(parser: Parser) -> None:
    parser.accept(";")
    message = f"the program's statement has ended, but {parser.token} follows"
    if parser.at_declaration():
        parser.fail(Error.AFTER_BLOCK, message, "declarations come before the main 'begin'")
    elif parser.at_statement() or parser.previous.key == ";":
        hint = "put all the statements inside one 'begin ... end', or look for an extra 'end'"
        parser.fail(Error.AFTER_BLOCK, message, hint)
    else:
        report_unexpected(parser, Error.AFTER_BLOCK)
    # If a procedure ended too soon, the uses of its local names are not new mistakes.
    parser.suppressed_names.update(name.lower() for name in parser.symbols.out_of_scope)


def report_text_after_entry(parser: Parser) -> None:
    if parser.at_routine():
        hint = "enter it by itself, or before the statements"
        parser.fail(Error.MISPLACED, "a declaration cannot follow a statement", hint)
    else:
        report_unexpected(parser, Error.AFTER_STATEMENT)


def check_body_layout(parser: Parser, opener: Token, first: Token, starts_line: bool) -> None:
    """Warn if the body at `first` is empty, or if the next statement is indented like it."""
    token, previous = parser.token, parser.previous
    if token is first:
        if not parser.is_keyword(1 if parser.at(";") else 0, "else", "elif"):
            hint = "'{ }' is a comment: statements are grouped by 'begin' and 'end'"
            if parser.at(";") and is_adjacent(previous, token):
                hint = "remove the ';', which ends the whole statement"
            parser.warn(previous.span, "empty-body", f"no statement follows this {previous}", hint)
    elif starts_line and opener.span.column < first.span.column and parser.at(";"):
        after = parser.peek()
        is_aligned = after.span.column == first.span.column and after.span.line > token.span.line
        if is_aligned and after.key not in ("end", ".", "", *CONTINUATIONS):
            message = f"this is indented under the {opener} on line {opener.span.line}"
            hint = "put 'begin' and 'end' around the statements that belong to it"
            parser.warn(after.span, "indentation", f"{message}, but is no part of it", hint)


def reject_chained_assignment(parser: Parser) -> None:
    if parser.at(":=") and not parser.on_new_line:
        hint = "write two statements, with a ';' between them"
        parser.fail(Error.UNSUPPORTED, "PL/0 has no chained assignment", hint)


def reject_range_for(parser: Parser) -> None:
    if parser.at("var") or parser.peek().key == ":":
        message = "PL/0 has no 'for' over a range in brackets, and none that declares"
        parser.fail(Error.UNSUPPORTED, message, FOR_FORMS)
        parser.suppressed_names.add(parser.peek().key)


def check_end_of_items(parser: Parser, in_brackets: bool) -> None:
    """Look for a field width or a missing comma after the items of a `write`."""
    if parser.at(":"):
        hint = "values are written with one space between them"
        parser.fail(Error.UNSUPPORTED, "PL/0's output has no field widths", hint)
    elif in_brackets and parser.at_expression() and not parser.on_new_line:
        hint = "separate the values with commas"
        parser.fail_expected("',' or ')'", Error.BRACKET_EXPECTED, hint)


# ---- Expressions


def report_bad_condition(parser: Parser, first: Token, type_: Type) -> None:
    code, hint = Error.COMPARISON_EXPECTED, "compare it with something, as in x <> 0"
    if parser.at(":="):
        hint = "write '=' to compare"
        parser.fail(code, "':=' assigns, but a condition needs a comparison", hint)
    elif parser.at("then", "do", ";", "end"):
        message = f"a condition needs a comparison, but this is {describe(type_)}"
        parser.error(parser.span_from(first), code, message, hint)
    else:
        parser.fail_expected("a comparison such as '=' or '<'", code, hint)


def report_missing_factor(parser: Parser) -> None:
    code, after = Error.EXPRESSION_EXPECTED, parser.peek()
    is_prefix = is_adjacent(parser.token, after) and (is_name(after) or after.key == "(")
    if parser.token.kind is TokenKind.STRING:
        parser.fail(Error.UNSUPPORTED, *UNSUPPORTED["string"])
        parser.skip()
    elif parser.at("*") and is_prefix and parser.previous.key not in OPERATORS:
        parser.fail(Error.UNSUPPORTED, *UNSUPPORTED["pointer"])
    elif parser.at("!"):
        parser.fail_expected("an expression", code, "'!' writes a value; for negation use 'not'")
    elif parser.at("call"):
        parser.fail_expected("an expression", code, "call a function by its name alone: f(x)")
    else:
        what = f"an expression after {parser.previous}" if parser.index else "an expression"
        parser.fail_expected(what, code, "a name, a number or '(' can start one")


def report_missing_operator(parser: Parser) -> None:
    hint = "put an operator between them, as in 2 * x"
    if parser.at("(") and is_name(parser.previous):
        hint = f"{parser.previous} is not a function: index an array with [ ], or multiply with *"
    parser.fail(Error.AFTER_FACTOR, f"{parser.token} cannot follow {parser.previous}", hint)


def report_wrong_count(parser: Parser, name: Token, routine: Symbol, count: int) -> None:
    parameters = signature_of(routine.body).parameters
    total = len(parameters)
    expected = {0: "no arguments", 1: "1 argument"}.get(total, f"{total} arguments")
    message = f"{routine.name} takes {expected}, but is given {count}"
    names = f"({', '.join(p.name for p in parameters[:10])})" if parameters else ""
    hint = f"line {routine.span.line} declares it as {routine.name}{names}"
    is_recursive = routine.body is parser.symbols.routine
    if is_recursive and parser.previous is name and routine.type is not UNKNOWN:
        hint += "; to read a function's result so far, keep it in a variable"
    parser.error(parser.span_from(name), Error.ARGUMENTS, message, hint)


def report_not_an_array(parser: Parser, place: Designator, is_first_index: bool) -> None:
    message = f"{place.text} does not take this many indices"
    if is_first_index:
        message = f"{place.text} is {describe(place.type)}, so it takes no index"
    parser.error(parser.previous.span, Error.TYPE, message, where_declared(place.symbol))


def reject_round_index(parser: Parser, array: str) -> bool:
    """Reject `a(i)` for `a[i]`, and return True."""
    if is_mistake := parser.at("(") and not parser.on_new_line:
        parser.fail(Error.AFTER_FACTOR, "an index goes in square brackets", f"write {array}[...]")
    return is_mistake


def reject_misspelt_comparison(parser: Parser, sign: Token) -> None:
    if parser.at("<", ">") and is_adjacent(sign, parser.token):
        text = sign.key + parser.token.key
        correct = {"=<": "<=", "=>": ">=", "><": "<>"}.get(text)
        hint = f"write '{correct}'" if correct else "to shift, multiply or divide by 2"
        span = sign.span.extend_to(parser.token.span)
        parser.fail(Error.EXPRESSION_EXPECTED, f"PL/0 has no '{text}' operator", hint, span)
        parser.skip()


def reject_prefix_increment(parser: Parser) -> None:
    """Reject C's `y := ++x`. Read as two signs, it would run and give a wrong value."""
    if not (parser.at_increment() and is_name(name := parser.peek(2))):
        return
    if parser.symbols.kind_of(name.text) in VARIABLES:
        _report_increment(parser)


def reject_postfix_increment(parser: Parser) -> bool:
    """Reject `a++ * 2`, and `--b` on the next line, and return True. `a--1` is a subtraction."""
    if not parser.at_increment():
        return False
    after = parser.peek(2)
    if parser.on_new_line:
        is_mistake = is_name(after) and is_adjacent(parser.peek(), after)
    else:
        is_operand = after.kind in (TokenKind.NAME, TokenKind.NUMBER) or after.key == "("
        is_mistake = not is_operand and (is_name(parser.previous) or parser.previous.key == "]")
    if is_mistake:
        _report_increment(parser)
    return is_mistake


def _report_increment(parser: Parser) -> None:
    sign = parser.token.key
    message = f"'{sign}{sign}' can only be a statement of its own, and no part of an expression"
    hint = f"separate it from the rest with ';', or for two signs write {sign}({sign}x)"
    parser.fail(Error.UNSUPPORTED, message, hint, parser.token.span.extend_to(parser.peek().span))
    parser.skip()
    parser.skip()

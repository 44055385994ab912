"""Converts infix to postfix, with a stack of the operators that wait for their right operands."""

from plrepl.common.source import Span
from plrepl.languages.compiling.recorder import EventKind, Recorder, rule
from plrepl.languages.simple.syntax import Term, TermKind, Terms

_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "%": 2, "^": 4}
_NEGATION_PRECEDENCE = 3
_MAX_TERMS_SHOWN = 40


@rule
def infix_to_postfix(infix: Terms, recorder: Recorder | None = None) -> Terms:
    """Return the terms in postfix order. There, an operator's span covers its operands too."""
    postfix: list[Term] = []
    stack: list[Term] = []
    spans: list[Span] = []  # of the values that the postfix so far would compute
    last_recorded: dict[str, str] = {}

    def pop_operator() -> None:
        operator, right = stack.pop(), spans.pop()
        left = operator.span if operator.kind is TermKind.SUBSCRIPT else spans.pop()
        spans.append(left.extend_to(right))
        postfix.append(operator._replace(span=spans[-1]))

    def record_changes(span: Span) -> None:
        if recorder and len(infix) > 1:
            for table, terms in (("stack", stack), ("postfix", postfix)):
                ellipsis = "... " if len(terms) > _MAX_TERMS_SHOWN else ""
                text = ellipsis + " ".join(map(str, terms[-_MAX_TERMS_SHOWN:]))
                if last_recorded.get(table, "") != text:
                    last_recorded[table] = text
                    recorder.record(EventKind.TABLE, text, span, table=table)

    for term in infix:
        if term.kind is TermKind.OPERATOR:
            while stack and _has_precedence(stack[-1], term):
                pop_operator()
            stack.append(term)
        elif term.kind is TermKind.RIGHT_BRACKET:
            while stack[-1].kind in (TermKind.OPERATOR, TermKind.NEGATION):
                pop_operator()
            spans[-1] = stack.pop().span.extend_to(term.span)
            if stack and stack[-1].kind is TermKind.SUBSCRIPT:
                pop_operator()
        elif term.kind in (TermKind.LEFT_BRACKET, TermKind.NEGATION, TermKind.SUBSCRIPT):
            stack.append(term)
        else:
            postfix.append(term)
            spans.append(term.span)
        record_changes(term.span)
    while stack:
        pop_operator()
        record_changes(spans[-1])
    return tuple(postfix)


def _has_precedence(top: Term, operator: Term) -> bool:
    """Return whether the top of the stack is applied first. Only `^` groups to the right."""
    if top.kind is TermKind.LEFT_BRACKET or operator.text == "^":
        return False
    precedence = _NEGATION_PRECEDENCE if top.kind is TermKind.NEGATION else _PRECEDENCE[top.text]
    return precedence >= _PRECEDENCE[operator.text]

"""Infix to postfix, with a stack of operators that wait for their right operands."""

from plrepl.common.source import Span
from plrepl.languages.compiling.recorder import EventKind, Recorder, rule
from plrepl.languages.simple.syntax import Part, Term, Terms

_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "%": 2, "^": 4}
_NEGATION = 3
_SHOWN = 40  # terms


@rule
def infix_to_postfix(infix: Terms, recorder: Recorder | None = None) -> Terms:
    """In the result an operator's span covers its operands too."""
    postfix: list[Term] = []
    stack: list[Term] = []
    spans: list[Span] = []  # of the values that the postfix so far would leave

    def pop() -> None:
        operator, right = stack.pop(), spans.pop()
        left = operator.span if operator.part is Part.SUBSCRIPT else spans.pop()
        spans.append(left.to(right))
        postfix.append(operator._replace(span=spans[-1]))

    def show(span: Span) -> None:
        if recorder and len(infix) > 1:
            for table, terms in (("stack", stack), ("postfix", postfix)):
                text = "... " * (len(terms) > _SHOWN) + " ".join(map(str, terms[-_SHOWN:]))
                if shown.get(table, "") != text:
                    shown[table] = text
                    recorder.record(EventKind.WORK, text, span, table=table)

    shown: dict[str, str] = {}
    for term in infix:
        if term.part is Part.OPERATOR:
            while stack and stack[-1].part is not Part.OPEN and _goes_first(stack[-1], term):
                pop()
            stack.append(term)
        elif term.part is Part.CLOSE:
            while stack[-1].part is not Part.OPEN:
                pop()
            spans[-1] = stack.pop().span.to(term.span)
            if any(waiting.part is Part.SUBSCRIPT for waiting in stack[-1:]):
                pop()
        elif term.part in (Part.OPEN, Part.NEGATION, Part.SUBSCRIPT):
            stack.append(term)
        else:
            postfix.append(term)
            spans.append(term.span)
        show(term.span)
    while stack:
        pop()
        show(spans[-1])
    return tuple(postfix)


def _goes_first(waiting: Term, arriving: Term) -> bool:
    """Equals group to the left, but nothing goes before `^`, which groups to the right."""
    precedence = _NEGATION if waiting.part is Part.NEGATION else _PRECEDENCE[waiting.text]
    return arriving.text != "^" and precedence >= _PRECEDENCE[arriving.text]

"""Pieces of English that the machines' faults and explanations share."""

from plrepl.machines.protocol import Fault, Namer


def counted(number: int, noun: str) -> str:
    """With no commas in the number, which stands among addresses and operands that have none."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def named_cell(name: Namer, cell: int) -> str:
    return f"{called} (cell {cell})" if (called := name(cell)) else f"cell {cell}"


def will_fault(fault: Fault) -> str:
    return f"this will fault: {fault.message}"

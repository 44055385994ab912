"""Phrases that the explanations of several machines share."""

from plrepl.machines.protocol import Fault, Namer


def quantity(number: int, noun: str) -> str:
    """Return text such as "1200 cells": with no comma, like the addresses beside it."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def describe_cell(name: Namer, cell: int) -> str:
    return f"{cell_name} (cell {cell})" if (cell_name := name.cell(cell)) else f"cell {cell}"


def describe_fault(fault: Fault) -> str:
    return f"this will fault: {fault.message}"

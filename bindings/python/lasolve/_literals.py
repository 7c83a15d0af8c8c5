"""Turns the caller's literals into arrays for the library."""

from __future__ import annotations

import operator
from array import array
from collections.abc import Iterable
from typing import SupportsIndex

MAX_VARIABLE = 2**28 - 1


def check(literal: SupportsIndex) -> int:
    """Return a literal as an int, or raise an exception that names it."""
    try:
        number = operator.index(literal)
    except TypeError:
        raise TypeError(f"{literal!r} is no literal: want an integer, such as 3 or -3") from None
    if number == 0:
        raise ValueError("0 is no literal: variables count from 1, and a clause needs no closing zero")
    if abs(number) > MAX_VARIABLE:
        raise ValueError(f"{number} is no literal: variables run from 1 to {MAX_VARIABLE}")
    return number


def pack(literals: Iterable[SupportsIndex] | None) -> array[int]:
    """Return checked literals."""
    return array("i", map(check, () if literals is None else literals))


def atmost(
    literals: Iterable[SupportsIndex], most: SupportsIndex, weights: Iterable[int] = ()
) -> tuple[array[int], int]:
    """Return the checked literals and bound of a cardinality constraint."""
    if any(weight != 1 for weight in weights):
        raise NotImplementedError("lasolve has no weighted constraints; encode them with pysat.pb")
    packed = pack(literals)
    return packed, min(max(operator.index(most), -1), len(packed))


def flatten(formula: Iterable[Iterable[SupportsIndex]]) -> tuple[array[int], int]:
    """Return the clauses, each closed by 0, and their number. The library checks the range, which is faster."""
    numbers = array("i")
    batch: list[SupportsIndex] = []
    count = 0
    for clause in formula:
        try:
            batch.extend(clause)
        except TypeError:
            if isinstance(clause, Iterable):
                raise
            raise TypeError(f"{clause!r} is no clause: want literals, such as [1, -2]") from None
        batch.append(0)
        count += 1
        # A short batch stays in the processor's cache.
        if not count & 1023:
            _move(batch, numbers)
    _move(batch, numbers)
    return numbers, count


def _move(batch: list[SupportsIndex], numbers: array[int]) -> None:
    try:
        numbers.fromlist(batch)  # type: ignore[arg-type]  # It takes whatever has __index__.
    except (TypeError, OverflowError):
        blame(batch)
    batch.clear()


def blame(numbers: Iterable[SupportsIndex]) -> None:
    """Raise the exception for a bad literal among closed clauses. If there is no other, a 0 was one."""
    for number in numbers:
        if type(number) is not int or number != 0:
            check(number)
    check(0)

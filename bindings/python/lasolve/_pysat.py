"""Makes lasolve a back end of PySAT, for programs that make their own solvers."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from typing import Protocol

from lasolve._solver import Literals, Solver


class _Front(Protocol):
    """PySAT's Solver, which passes each call on to its back end."""

    solver: object


def install(*names: str, cores: int | None = None, deterministic: bool = False) -> None:
    """Have `pysat.solvers.Solver(name=...)` solve by lasolve, under the name "lasolve" and any others.

    A name that PySAT knows, such as "g3", is taken over. The keywords are those of `Solver`.
    """
    solvers = importlib.import_module("pysat.solvers")
    taken, earlier = {"lasolve", *map(str.lower, names)}, solvers.Solver.new

    def new(
        self: _Front,
        name: str = "m22",
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        **keywords: bool,
    ) -> None:
        if name.lower() not in taken:
            earlier(self, name, bootstrap_with, use_timer, **keywords)
        elif not self.solver:
            self.solver = Solver(name, bootstrap_with, use_timer, cores=cores, deterministic=deterministic, **keywords)

    solvers.Solver.new = new
    # Programs look a name up to learn what its solver can do. lasolve can do what this one can, such as keep to phases.
    known = [name for group in vars(solvers.SolverNames).values() if isinstance(group, tuple) for name in group]
    solvers.SolverNames.cadical153 += tuple(taken.difference(known))

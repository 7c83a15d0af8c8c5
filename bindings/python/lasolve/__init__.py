"""A parallel, incremental SAT solver with the methods of PySAT's Solver.

from lasolve import Solver

with Solver(bootstrap_with=[[1, 2], [-1, 3]]) as s:
    s.solve(assumptions=[-2])  # True
    s.get_model()              # [1, -2, 3]
"""

from lasolve._pysat import install
from lasolve._solver import Optimum, Solver

__all__ = ["Optimum", "Solver", "install"]

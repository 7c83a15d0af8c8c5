"""The Solver."""

from __future__ import annotations

import ctypes
import operator
import threading
import time
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, NoReturn, SupportsIndex

from lasolve import _literals, _native
from lasolve._unsupported import Unsupported

Literals = Iterable[SupportsIndex]

_MOST_CORES = 4096
_MOST_WEIGHT = 2**63


class Optimum(NamedTuple):
    """The cost of the best model found, and a bound below which there is none. They are equal but for a timeout."""

    cost: int
    lower: int


class Solver(Unsupported):
    """An incremental SAT solver. An easy question takes one core, and a hard one all.

    A literal is an integer, as in DIMACS. A solver serves one thread at a time, but for `interrupt`.
    """

    _handle = 0

    def __init__(
        self,
        name: str = "lasolve",
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        *,
        cores: int | None = None,
        deterministic: bool = False,
        **keywords: bool,
    ) -> None:
        """Make a solver with the clauses of `bootstrap_with`.

        The default of `cores` is LASOLVE_NP, or else all. With one core or `deterministic`, the same calls give the
        same results. The other arguments are those of `new`.
        """
        if cores is not None and not 1 <= operator.index(cores) <= _MOST_CORES:
            raise ValueError(f"cores is {cores!r}; want 1 to {_MOST_CORES}, or None for all")
        self._cores, self._deterministic = operator.index(cores or 0), bool(deterministic)
        self._busy = threading.Lock()
        self.new(name, bootstrap_with, use_timer, **keywords)

    def new(
        self,
        name: str = "lasolve",
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        *,
        with_proof: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
    ) -> None:
        """Make a deleted solver anew.

        `with_proof` allows `get_proof`, and `native_card` is `activate_atmost`. PySAT's other arguments change
        nothing: there is one kind of solver, which is always timed, incremental and warm, and has no pool.
        """
        if not isinstance(name, str):
            raise TypeError("the first argument is a name; give clauses as Solver(bootstrap_with=clauses)")
        if self._handle:
            return
        self._with_proof, self._native_card = with_proof, bool(native_card)
        self._variables = self._clauses = self._budget = self._weight = 0
        self._interrupted = False
        self._phases: dict[int, int] = {}
        self._phases_changed = False
        # The question under way: its thread, whether `interrupt` may stop it, and whether it is to stop.
        self._asker: int | None = None
        self._limited = self._stopping = False
        # The last question: its answer, and the count of its variables.
        self._status: bool | None = None
        self._model_size = 0
        self._seconds = self._all_seconds = 0.0
        self._library = _native.library()
        self._handle = self._library.lasolve_new()
        self._call(self._library.lasolve_open, self._cores, self._deterministic)
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def __del__(self) -> None:
        self.delete()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled; pass its clauses")

    def delete(self) -> None:
        """Free the solver. It may be called again. After `interrupt`, it waits for another thread's question to end."""
        if self._handle and not _native.forked():
            self._stopping = self._stopping or self._interrupted
            with self._turn():
                handle, self._handle = self._handle, 0
                if handle:
                    self._library.lasolve_close(handle)
        self._handle, self._status = 0, None

    def add_clause(self, clause: Literals, no_return: bool = True) -> bool | None:
        """Add a clause. With `no_return=False`, return False if unit propagation shows that there is no model now.

        After `activate_atmost`, a list of some literals and a bound stands for `add_atmost`, as in PySAT.
        """
        if self._native_card and isinstance(clause, (list, tuple)) and clause and isinstance(clause[0], (list, tuple)):
            return self.add_atmost(clause[0], clause[1], clause[2] if len(clause) > 2 else (), no_return)
        return self.append_formula((clause,), no_return)

    def append_formula(self, formula: Iterable[Literals], no_return: bool = True) -> bool | None:
        """Add clauses as `add_clause` does, and the `atmosts` of a CNFPlus. After a bad literal, none is added."""
        atmosts = [_literals.atmost(*constraint) for constraint in getattr(formula, "atmosts", ())]
        numbers, count = _literals.flatten(getattr(formula, "clauses", ()) if atmosts else formula)
        with self._turn():
            greatest = self._call(self._library.lasolve_add, *numbers.buffer_info(), count)
            if greatest == _native.BAD_LITERAL:
                _literals.blame(numbers)
            self._variables = max(self._variables, greatest)
            self._clauses += count
        for literals, most in atmosts:
            self._constrain(literals, most, is_xor=False)
        return None if no_return else self.propagate()[0]

    def add_atmost(
        self, lits: Literals, k: SupportsIndex, weights: Iterable[int] = (), no_return: bool = True
    ) -> bool | None:
        """Add the constraint that at most k of the literals are true. Weights, if there are any, must be 1."""
        self._constrain(*_literals.atmost(lits, k, weights), is_xor=False)
        return None if no_return else self.propagate()[0]

    def add_xor_clause(self, lits: Literals, value: bool = True) -> None:
        """Add the constraint that an odd number of the literals are true, or an even number if value is false."""
        literals = _literals.pack(lits)
        if literals and not value:
            literals[0] = -literals[0]
        if literals or value:
            self._constrain(literals, 0, is_xor=True)

    def add_soft(self, clause: Literals, weight: SupportsIndex = 1) -> None:
        """Add a clause that `minimize` may violate, at the cost of its weight. `solve` ignores it."""
        literals, weight = _literals.pack(clause), operator.index(weight)
        with self._turn():
            if not 0 <= weight <= _MOST_WEIGHT - self._weight:
                raise ValueError(f"the weight is {weight}; weights are not negative, and may add up to 2**63")
            self._call(self._library.lasolve_add_soft, *literals.buffer_info(), weight)
            self._variables = max(self._variables, max(map(abs, literals), default=0))
            self._weight += weight

    def activate_atmost(self) -> None:
        """Have `supports_atmost` say True."""
        self._native_card = True

    def supports_atmost(self) -> bool:
        """Tell whether programs should prefer `add_atmost`. It always works, but RC2 is faster without it."""
        return self._native_card

    def solve(self, assumptions: Literals | None = None) -> bool:
        """Tell whether there is a model in which the assumptions are true. Ctrl-C leaves the solver usable."""
        answer = self._solve(assumptions, limited=False)
        if answer is None:
            raise RuntimeError("the question was stopped by delete, or by a limit in LASOLVE_FLAGS; see solve_limited")
        return answer

    def solve_limited(self, assumptions: Literals | None = None, expect_interrupt: bool = False) -> bool | None:
        """Do as `solve`, but return None once `conf_budget` is used up, or after `interrupt`."""
        return self._solve(assumptions, limited=True)

    def minimize(self, assumptions: Literals | None = None, timeout: float | None = None) -> Optimum | None:
        """Find a model of least cost for `get_model`, or return None if there is none.

        After `timeout` seconds it settles for the best so far, or raises TimeoutError if it has found none.
        """
        if timeout is not None and not timeout > 0:
            raise ValueError(f"timeout is {timeout!r}; want seconds above 0, or None")
        assumed, bounds = _literals.pack(assumptions), array("Q", [0, 0])
        milliseconds = 0 if timeout is None else 1 + int(1000 * min(timeout, 1e9))
        with self._turn():
            self._status = None
            self._model_size = self._variables = max(self._variables, max(map(abs, assumed), default=0))
            begin = self._library.lasolve_begin_minimize
            result = self._ask(begin, *assumed.buffer_info(), milliseconds, limited=False)
            if result == _native.UNSATISFIABLE:
                return None
            if result != _native.SATISFIABLE:
                raise TimeoutError("minimize was stopped before it found a model")
            self._status = True
            self._call(self._library.lasolve_optimum, bounds.buffer_info()[0])
        return Optimum(*bounds)

    def propagate(self, assumptions: Literals | None = None, phase_saving: int = 0) -> tuple[bool, list[int]]:
        """Return whether unit propagation meets no conflict, and what it makes true only under the assumptions."""
        assumed = _literals.pack(assumptions)
        with self._turn():
            size, consistent = divmod(self._call(self._library.lasolve_propagate, *assumed.buffer_info()), 2)
            return bool(consistent), self._fetch(size)

    def conf_budget(self, budget: int = -1) -> None:
        """Have the next question give up after so many conflicts, if it is `solve_limited`. 0 and -1 are no limit."""
        self._budget = min(max(operator.index(budget), 0), 2**62)

    def configure(self, parameters: Mapping[str, int]) -> None:
        """Do nothing, as PySAT does for a solver that does not take CaDiCaL's options."""

    def start_mode(self, warm: bool = False) -> None:
        """Do nothing: each question starts from the last one's assignment where it can."""

    def interrupt(self) -> None:
        """Stop `solve_limited`, from any thread or a signal handler, until `clear_interrupt`."""
        self._interrupted = True
        if self._limited:
            self._stopping = True

    def clear_interrupt(self) -> None:
        """Undo `interrupt`."""
        self._interrupted = False

    def set_phases(self, literals: Literals = ()) -> None:
        """Have the search try these literals first. Earlier wishes for other variables stay."""
        for literal in _literals.pack(literals):
            self._phases[abs(literal)] = literal
            self._variables = max(self._variables, abs(literal))
            self._phases_changed = True

    def get_status(self) -> bool | None:
        """Return the last answer."""
        return self._status

    def get_model(self) -> list[int] | None:
        """Return the true literal of each variable from 1 on, if the last answer was True."""
        if self._status is not True:
            return None
        model = array("i", [0]) * self._model_size
        with self._turn():
            self._call(self._library.lasolve_model, *model.buffer_info())
        return model.tolist()

    def get_core(self) -> list[int] | None:
        """Return assumptions that cannot hold together, if the last answer was False and has needed any."""
        if self._status is not False:
            return None
        with self._turn():
            return self._fetch(self._call(self._library.lasolve_core)) or None

    def get_minimal_core(self) -> list[int] | None:
        """Do as `get_core`, with no assumption to spare: without any one of them, the others have a model."""
        if self._status is False:
            with self._turn():
                self._ask(self._library.lasolve_begin_minimal_core, limited=False)
        return self.get_core()

    def get_proof(self) -> list[str] | None:
        """Return the lines of a DRUP proof, under `with_proof`. They are none unless the last answer was False.

        The proof refutes the clauses with a unit for each literal of `get_core`. Finding it takes a search of its own.
        """
        if not self._with_proof or self._status is not False:
            return [] if self._with_proof else None
        units = _literals.pack(self.get_core())
        with self._turn():
            self._ask(self._library.lasolve_begin_proof, *units.buffer_info(), limited=False)
            text = ctypes.create_string_buffer(self._call(self._library.lasolve_fetch_text, 0, 0))
            self._call(self._library.lasolve_fetch_text, ctypes.addressof(text), len(text))
        return text.raw.decode().splitlines()

    def enum_models(self, assumptions: Literals | None = None) -> Iterator[list[int]]:
        """Yield every model under the assumptions. As in PySAT, each is then forbidden by a new clause."""
        assumed = _literals.pack(assumptions)
        while self.solve(assumed):
            model = self.get_model() or []
            self.add_clause([-literal for literal in model])
            yield model

    def nof_vars(self) -> int:
        """Return the greatest variable so far."""
        return self._variables

    def nof_clauses(self) -> int:
        """Return the number of clauses that were added."""
        return self._clauses

    def accum_stats(self) -> dict[str, int]:
        """Return the restarts, conflicts, decisions and propagations of all cores so far."""
        counts = array("q", [0]) * 4
        with self._turn():
            self._call(self._library.lasolve_stats, counts.buffer_info()[0])
        return dict(zip(("restarts", "conflicts", "decisions", "propagations"), counts, strict=True))

    def time(self) -> float:
        """Return the seconds that the last question took, by the clock on the wall."""
        return self._seconds

    def time_accum(self) -> float:
        """Return the seconds that all questions took."""
        return self._all_seconds

    def _constrain(self, literals: array[int], most: int, is_xor: bool) -> None:
        with self._turn():
            self._call(self._library.lasolve_constrain, *literals.buffer_info(), most, is_xor)
            self._variables = max(self._variables, max(map(abs, literals), default=0))

    def _solve(self, assumptions: Literals | None, limited: bool) -> bool | None:
        assumed = _literals.pack(assumptions)
        with self._turn():
            budget, self._budget, self._status = self._budget if limited else 0, 0, None
            self._model_size = self._variables = max(self._variables, max(map(abs, assumed), default=0))
            if self._phases_changed:
                phases = array("i", self._phases.values())
                self._call(self._library.lasolve_prefer, *phases.buffer_info())
                self._phases_changed = False
            began = time.perf_counter()
            try:
                result = self._ask(self._library.lasolve_begin, *assumed.buffer_info(), budget, limited=limited)
            finally:
                self._seconds = time.perf_counter() - began
                self._all_seconds += self._seconds
            self._status = {_native.SATISFIABLE: True, _native.UNSATISFIABLE: False}.get(result)
            return self._status

    def _ask(self, begin: Callable[..., int], *arguments: int, limited: bool) -> int:
        """Return the result of a question, which is RUNNING if it has been stopped."""
        self._asker, self._stopping, self._limited, result = threading.get_ident(), False, limited, _native.RUNNING
        try:
            if not (limited and self._interrupted):
                result = self._call(begin, *arguments)
                while result == _native.RUNNING and not self._stopping:
                    result = self._call(self._library.lasolve_wait)
            return result
        finally:
            self._limited = False
            if result == _native.RUNNING:
                self._call(self._library.lasolve_stop)

    def _fetch(self, size: int) -> list[int]:
        numbers = array("i", [0]) * size
        self._call(self._library.lasolve_fetch_numbers, *numbers.buffer_info())
        return numbers.tolist()

    def _turn(self) -> threading.Lock:
        """Return the lock to hold during a call. Only a question that is being stopped is waited for."""
        _native.library()
        if self._busy.locked() and (not self._stopping or self._asker == threading.get_ident()):
            raise RuntimeError("another call is under way; a Solver serves one thread at a time, but for interrupt")
        return self._busy

    def _call(self, function: Callable[..., int], *arguments: int) -> int:
        if not self._handle:
            raise RuntimeError("the Solver has been deleted")
        result = function(self._handle, *arguments)
        if result in _native.FAILURES:
            text = ctypes.create_string_buffer(1 << 14)
            self._library.lasolve_error(self._handle, text, len(text) - 1)
            raise _native.FAILURES[result](text.value.decode(errors="replace"))
        return result

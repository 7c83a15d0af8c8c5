"""The methods of PySAT's Solver that only some of its back ends have, and lasolve has not."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn


def _lacking(feature: str) -> Callable[..., NoReturn]:
    def method(self: object, *arguments: object, **keywords: object) -> NoReturn:
        raise NotImplementedError(f"lasolve has no {feature}")

    return method


class Unsupported:
    """Each of these raises NotImplementedError, as it does on PySAT's own back ends."""

    prop_budget = _lacking("limit on propagations; use conf_budget")
    dec_budget = _lacking("limit on decisions; use conf_budget")
    attach_vpool = sync_vpool = _lacking("variables of its own to keep in step with a pool")
    connect_propagator = disconnect_propagator = enable_propagator = _lacking("external propagators")
    disable_propagator = propagator_active = observe = ignore = reset_observed = is_decision = connect_propagator

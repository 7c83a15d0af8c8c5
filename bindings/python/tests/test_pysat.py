"""What PySAT's programs expect of a back end."""

import random
import sys
import types
import unittest
from unittest import mock

from test_solver import models, overconstrained, random_clauses

import lasolve
from lasolve import Solver


def closure(clauses, true):
    """Return the literals that unit propagation makes true, or None at a conflict."""
    true = set(true)
    while not any(-literal in true for literal in true):
        rests = [{n for n in clause if -n not in true} for clause in clauses if not true.intersection(clause)]
        if set() in rests:
            return None
        units = [rest.pop() for rest in rests if len(rest) == 1]
        if not units:
            return true
        true.update(units)
    return None


class Methods(unittest.TestCase):
    def test_propagate_agrees_with_plain_unit_propagation(self):
        outcomes = set()
        for seed in range(200):
            rng, clauses, s = random.Random(seed), [], Solver(cores=1)
            for _ in range(25):
                clauses += random_clauses(rng, 10, 1, (1, 2, 2, 2, 2, 3, 3, 3, 4))
                fixed = closure(clauses, [])
                self.assertIs(s.add_clause(clauses[-1], no_return=False), fixed is not None)
                assumed = random_clauses(rng, 11, 1, (0, 1, 2, 3))[0]
                wanted, (consistent, implied) = closure(clauses, assumed), s.propagate(assumed, phase_saving=2)
                self.assertIs(consistent, wanted is not None)
                if consistent:
                    self.assertEqual(sorted(implied), sorted(wanted - fixed))
                outcomes.add((consistent, len(implied) > len(assumed)))
        self.assertEqual(len(outcomes), 4)

    def test_each_step_of_a_proof_follows_by_unit_propagation(self):
        clauses = [[*clause, -31] for clause in random_clauses(random.Random(1), 30, 220)]
        self.assertIsNone(Solver(bootstrap_with=clauses).get_proof())
        s = Solver(bootstrap_with=clauses, with_proof=True)
        self.assertEqual((s.solve(), s.get_proof()), (True, []))
        self.assertEqual((s.solve([31]), s.get_core()), (False, [31]))
        clauses.append([31])
        self.assertIsNotNone(closure(clauses, []))
        for line in s.get_proof():
            if not line.startswith("d"):
                lemma = [int(word) for word in line.split()[:-1]]
                self.assertIsNone(closure(clauses, [-n for n in lemma]))
                clauses.append(lemma)
        self.assertIn([], clauses)

    def test_phases_give_minimal_hitting_sets(self):
        sets = [random.Random(seed).sample(range(1, 11), 3) for seed in range(12)]
        hitting = [{n for n in model if n > 0} for model in models(sets, 10)]
        s, found = Solver(bootstrap_with=sets), []
        s.set_phases(range(-10, 0))
        while s.solve():
            found.append(sorted(n for n in s.get_model() if n > 0))
            s.add_clause([-n for n in found[-1]])
        self.assertEqual(sorted(found), sorted(sorted(h) for h in hitting if not any(other < h for other in hitting)))

    def test_keywords_are_taken_and_missing_features_are_named(self):
        s = Solver("cd19", [[1]], True, incr=True, warm_start=True, with_proof=False, native_card=False, sync_with=None)
        s.configure({"lucky": 0})
        s.start_mode(warm=True)
        self.assertEqual((s.solve(), s.supports_atmost()), (True, False))
        self.assertRaisesRegex(TypeError, "warm", Solver, warm=True)
        lacking = """prop_budget dec_budget attach_vpool sync_vpool observe
            connect_propagator disconnect_propagator enable_propagator disable_propagator propagator_active ignore
            reset_observed is_decision"""
        for name in lacking.split():
            self.assertRaises(NotImplementedError, getattr(s, name), 1)
        self.assertRaises(NotImplementedError, s.append_formula, types.SimpleNamespace(atmosts=[[[1, 2], 1, [2, 3]]]))
        s.delete()
        s.new(bootstrap_with=[[-1]])
        self.assertEqual((s.solve(), s.get_model(), s.nof_clauses()), (True, [-1], 1))

    def test_constraints_hold_and_their_encodings_stay_hidden(self):
        for seed in range(60):
            draw = random.Random(seed)
            counted, summed = ([v * draw.choice((1, -1)) for v in draw.sample(range(1, 8), 6)] for _ in range(2))
            most, odd = draw.randrange(-1, 7), draw.random() < 0.5
            s = Solver(cores=1, native_card=True, with_proof=True)
            s.add_xor_clause(summed, odd)
            if seed % 2:
                s.add_clause([counted, most])
            else:
                s.append_formula(types.SimpleNamespace(clauses=[], atmosts=[[counted, most]]))
            # These variables come after those of the encodings.
            s.add_clause([8, -9, 1])
            wanted = [
                list(model)
                for model in models([[8, -9, 1], [-8]], 9)
                if len(set(counted) & set(model)) <= most and len(set(summed) & set(model)) % 2 == odd
            ]
            self.assertTrue(s.supports_atmost())
            if wanted:
                self.assertFalse(s.solve([-8, 9, -1]))
                core = s.get_core()
                self.assertEqual((set(core) - {-8, 9, -1}, s.solve(core)), (set(), False))
                self.assertTrue(all(abs(n) <= 9 for n in s.propagate(counted[:most])[1]))
            self.assertEqual(sorted(s.enum_models([-8])), sorted(wanted))
            self.assertRaisesRegex(NotImplementedError, "add_atmost", s.get_proof)

    def test_a_core_is_shrunk_under_a_budget(self):
        s = overconstrained(2000)
        s.add_clause([-2002, -2003])
        s.conf_budget(1000)
        self.assertEqual((s.solve_limited([2002, 2003, 2001]), s.get_core()), (False, [2002, 2003]))


class Installing(unittest.TestCase):
    def test_only_the_installed_names_lead_to_lasolve(self):
        class Front:
            def __init__(self, name="m22", **keywords):
                self.solver = None
                self.new(name, **keywords)

            def new(self, name, bootstrap_with=None, use_timer=False, **keywords):
                self.solver = (name, keywords)

        names = type("SolverNames", (), {"cadical153": ("cd15",), "glucose3": ("g3",)})
        with mock.patch.dict(sys.modules, {"pysat.solvers": types.SimpleNamespace(Solver=Front, SolverNames=names)}):
            lasolve.install("G3", cores=1)
        for name in ("lasolve", "LaSolve", "g3"):
            self.assertFalse(Front(name, bootstrap_with=[[1], [-1]], incr=False).solver.solve())
        self.assertEqual(Front("cd15", incr=False).solver, ("cd15", {"incr": False}))
        self.assertEqual(names.cadical153, ("cd15", "lasolve"))

"""Soft clauses and minimal cores, against brute force."""

import random
import unittest

from test_solver import models, random_clauses

from lasolve import Solver


class Optimum(unittest.TestCase):
    def test_costs_and_cores(self):
        cores = 0
        for seed in range(60):
            rng = random.Random(seed)
            hard = random_clauses(rng, 7, rng.randrange(12), (2, 3))
            soft = [(clause, rng.choice((1, 5, 2**58))) for clause in random_clauses(rng, 7, 20, (0, 1, 1, 2))]
            s = Solver(bootstrap_with=hard + [[7, -7]], cores=1 + seed % 2)
            for clause, weight in soft:
                s.add_soft(clause, weight)
            costs = {m: sum(w for clause, w in soft if not set(clause) & set(m)) for m in map(tuple, models(hard, 7))}
            least = min(costs.values(), default=None)
            self.assertEqual(s.minimize(), None if least is None else (least, least))
            self.assertEqual(costs.get(tuple(s.get_model() or ())), least)
            if not s.solve([v * rng.choice((1, -1)) for v in range(1, 8)]):
                core = s.get_minimal_core() or []
                self.assertFalse(list(models(hard + [[n] for n in core], 7)))
                for spared in core:
                    cores += 1
                    self.assertTrue(list(models(hard + [[n] for n in core if n != spared], 7)))
        self.assertGreater(cores, 0)

    def test_a_timeout_leaves_the_best_model(self):
        s = Solver(cores=2)
        for clause in random_clauses(random.Random(1), 200, 3000, (3,)):
            s.add_soft(clause)
        self.assertRaises(ValueError, s.add_soft, [1], -1)
        self.assertRaises(ValueError, s.add_soft, [1], 2**63)
        best = s.minimize(timeout=1)
        self.assertLess(best.lower, best.cost)
        self.assertEqual(len(s.get_model()), 200)

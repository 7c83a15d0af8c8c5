import copy
import itertools
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
import time
import unittest
from unittest import mock

import numpy

from lasolve import Solver


def random_clauses(rng, variables, count, sizes=(3,)):
    return [[rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(rng.choice(sizes))] for _ in range(count)]


def models(clauses, variables):
    rows = itertools.product(*[(-v, v) for v in range(1, variables + 1)])
    return [list(row) for row in rows if all(set(row) & set(clause) for clause in clauses)]


def overconstrained(variables):
    """Return a solver that has no model if the variable after the last is true."""
    clauses = random_clauses(random.Random(1), variables, 5 * variables)
    return Solver(bootstrap_with=(clause + [-variables - 1] for clause in clauses))


def solve_unit(literal):
    with Solver(bootstrap_with=[[literal]]) as s:
        return s.solve() and s.get_model()[-1]


class Answers(unittest.TestCase):
    def test_random_calls_agree_with_the_truth_table(self):
        for seed in range(60):
            rng, clauses = random.Random(seed), []
            with Solver(cores=rng.choice((None, 1, 2))) as s:
                for _ in range(12):
                    more = random_clauses(rng, 7, rng.randint(0, 4), (2, 3, 4))
                    clauses += more
                    s.append_formula(more)
                    s.set_phases(random_clauses(rng, 7, 1, (0, 0, 2))[0])
                    assumed = random_clauses(rng, 7, 1, (0, 1, 4))[0]
                    answer = s.solve(assumptions=assumed)
                    fitting = models(clauses + [[n] for n in assumed], s.nof_vars())
                    self.assertIs(answer, bool(fitting))
                    self.assertIs(s.get_status(), answer)
                    if answer:
                        self.assertIn(s.get_model(), fitting)
                        self.assertIsNone(s.get_core())
                    else:
                        core = s.get_core() or []
                        self.assertLessEqual(set(core), set(assumed))
                        self.assertFalse(models(clauses + [[n] for n in core], s.nof_vars()))
                        self.assertIsNone(s.get_model())
                self.assertEqual(s.nof_clauses(), len(clauses))

    def test_enum_models_lists_each_once_and_blocks_it(self):
        clauses = random_clauses(random.Random(3), 8, 15) + [[8, -8]]
        with Solver("glucose4", clauses) as s:
            self.assertEqual(sorted(s.enum_models(iter([2]))), sorted(models(clauses + [[2]], 8)))
            self.assertEqual(sorted(s.enum_models()), sorted(models(clauses + [[-2]], 8)))
            self.assertFalse(s.solve())
        self.assertEqual(list(Solver().enum_models()), [[]])

    def test_a_model_has_every_variable_and_outlasts_new_clauses(self):
        s = Solver(bootstrap_with=[[3]])
        self.assertEqual((s.get_status(), s.get_model(), s.get_core()), (None, None, None))
        self.assertTrue(s.solve([5]))
        self.assertIsNone(s.add_clause([-3, 9]))
        self.assertEqual(s.get_model(), [-1, -2, 3, -4, 5])
        self.assertEqual(s.nof_vars(), 9)
        self.assertIs(s.add_clause([1], no_return=False), True)
        self.assertIs(s.add_clause([-9], no_return=False), False)
        self.assertEqual((s.get_status(), s.get_model()), (True, [-1, -2, 3, -4, 5]))

    def test_a_core_outlasts_new_clauses(self):
        s = Solver(bootstrap_with=[[-1, -2]])
        self.assertFalse(s.solve([1, 2]))
        self.assertIs(s.add_clause([3, 4], no_return=False), True)
        self.assertEqual((s.get_status(), s.get_core()), (False, [1, 2]))

    def test_one_core_or_lockstep_repeats(self):
        clauses = random_clauses(random.Random(5), 230, 950)

        def trace(**keywords):
            with Solver(bootstrap_with=clauses, **keywords) as s:
                return [(s.solve([v, -v - 1]), s.get_model(), s.get_core()) for v in range(1, 6)], s.accum_stats()

        for keywords in ({"cores": 1}, {"cores": 2, "deterministic": True}):
            first = trace(**keywords)
            self.assertGreater(first[1]["conflicts"], 5000)
            for _ in range(3):
                self.assertEqual(trace(**keywords), first)

    def test_phases_add_up(self):
        s = Solver(bootstrap_with=[[1, 2, 3, 4]])
        s.set_phases([1, 2, -3])
        s.set_phases(literals=[-1, 4])
        self.assertEqual(s.solve() and s.get_model(), [-1, 2, -3, 4])

    def test_a_hard_question_and_its_counts(self):
        s = overconstrained(220)
        self.assertEqual((s.solve([221]), s.get_core()), (False, [221]))
        counts = s.accum_stats()
        self.assertEqual(set(counts), {"restarts", "conflicts", "decisions", "propagations"})
        self.assertTrue(0 < counts["restarts"] < counts["conflicts"] < counts["propagations"], counts)
        self.assertTrue(0 < s.time() <= s.time_accum())


class Arguments(unittest.TestCase):
    def test_any_iterable_and_numpy(self):
        s = Solver(bootstrap_with=numpy.array([[1, 1], [-2, -2]]), cores=numpy.int8(1))
        s.append_formula(iter([(3,), {-4}, range(5, 6), (n for n in [6]), [numpy.int16(-7)], numpy.uint64([8])]))
        self.assertTrue(s.solve(numpy.array([-9, 10])))
        self.assertEqual(s.get_model(), [1, -2, 3, -4, 5, 6, -7, 8, -9, 10])

    def test_a_bad_literal_is_named_and_nothing_is_added(self):
        s = Solver()
        for bad in (0, numpy.int32(0), 2**28, -(2**31), 2**70, numpy.int64(2**40), 1.5, 0.0, "7", None, [3]):
            kind = ValueError if hasattr(bad, "__index__") else TypeError
            name = str(bad) if kind is ValueError else repr(bad)
            for call in (s.add_clause, s.solve, s.set_phases, lambda c: s.append_formula([[-1]] * 3000 + [c, [2]])):
                with self.assertRaises(kind) as caught:
                    call(n for n in [1, bad])
                self.assertIn(f"{name} is no literal", str(caught.exception))
        with self.assertRaisesRegex(TypeError, "4 is no clause"):
            s.append_formula([4, 5])
        self.assertEqual((s.nof_vars(), s.nof_clauses(), s.solve([1])), (0, 0, True))

    def test_misuse(self):
        self.assertRaisesRegex(TypeError, "bootstrap_with", Solver, [[1]])
        self.assertRaisesRegex(ValueError, "cores is 0", Solver, cores=0)
        with mock.patch.dict(os.environ, LASOLVE_NP="many"):
            self.assertRaisesRegex(RuntimeError, 'LASOLVE_NP is "many"', Solver)
        with Solver() as s:
            self.assertRaisesRegex(TypeError, "cannot be copied", copy.copy, s)
        s.delete()
        self.assertRaisesRegex(RuntimeError, "deleted", s.solve)
        self.assertRaisesRegex(RuntimeError, "deleted", s.add_clause, [1])


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)


class Stopping(unittest.TestCase):
    def test_a_budget_binds_only_limited_calls(self):
        for budget in (1, 100, 5000):
            s = overconstrained(2000)
            s.conf_budget(budget)
            self.assertEqual((s.solve_limited([2001]), s.get_status(), s.get_model()), (None, None, None))
            self.assertGreaterEqual(s.accum_stats()["conflicts"], budget)
            # Conflicts may come in a row, with no decision to stop at between them.
            self.assertTrue(budget > 1000 or s.accum_stats()["conflicts"] < budget + 10, s.accum_stats())
        s = overconstrained(180)
        s.conf_budget(1)
        self.assertEqual((s.solve_limited([181]), s.solve_limited([181])), (None, False))
        s = overconstrained(180)
        s.conf_budget(1)
        self.assertIs(s.solve([181]), False)
        s = overconstrained(180)
        s.conf_budget(1)
        s.conf_budget(-1)
        self.assertIs(s.solve_limited([181]), False)

    def test_another_thread_runs_and_interrupts(self):
        s, refusals = overconstrained(2000), []

        def meddle():
            while not s._busy.locked():
                time.sleep(0.01)
            time.sleep(0.2)
            for call in (s.solve, s.delete):
                try:
                    call()
                except RuntimeError as error:
                    refusals.append("another call is under way" in str(error))
            s.interrupt()

        threading.Thread(target=meddle).start()
        self.assertIsNone(s.solve_limited([2001], expect_interrupt=True))
        self.assertEqual(refusals, [True, True])
        self.assertIsNone(s.solve_limited())
        s.clear_interrupt()
        self.assertTrue(s.solve_limited([-2001]))

    def test_leaving_the_with_block_waits_for_an_interrupted_call(self):
        for _ in range(5):
            answers = []
            with overconstrained(2000) as s:
                worker = threading.Thread(
                    target=lambda s, into: into.append(s.solve_limited([2001])), args=(s, answers)
                )
                worker.start()
                while not s._busy.locked():
                    time.sleep(0.01)
                s.interrupt()
            worker.join()
            self.assertEqual(answers, [None])

    def test_ctrl_c(self):
        s = overconstrained(2000)
        # A job in the background begins with SIGINT ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with self.assertRaises(KeyboardInterrupt):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            s.solve([2001])
        self.assertTrue(s.solve([-2001]))


class Host(unittest.TestCase):
    def test_flags_have_the_command_solve(self):
        with mock.patch.dict(os.environ, LASOLVE_FLAGS="-check -stats flagged.json"):
            s = Solver(bootstrap_with=[[1, 2], [-1, 3]], cores=3)
        self.assertEqual((s.solve([-2]), s.get_model(), s.propagate([1])), (True, [1, -2, 3], (True, [1, 3])))
        self.assertEqual((s.solve([-2, -3]), s.get_core()), (False, [-3, -2]))
        self.assertRaisesRegex(NotImplementedError, "LASOLVE_FLAGS", s.accum_stats)
        s.delete()
        with open("flagged.json") as stats:
            self.assertIn('"incarnations": 3', stats.read())

    def test_a_deleted_solver_gives_its_memory_back(self):
        code = """if True:
            import lasolve
            resident = lambda: int(open("/proc/self/statm").read().split()[1]) >> 8
            s = lasolve.Solver(bootstrap_with=([v, v + 1, -v - 2] for v in range(1, 1_000_000)))
            s.solve()
            before = resident()
            s.delete()
            print(before > 150, resident() < 60)"""
        self.assertEqual(python(code).stdout, "True True\n")

    def test_a_limit_on_memory_raises_memory_error(self):
        code = """if True:
            import lasolve, resource
            resource.setrlimit(resource.RLIMIT_%s, (%d << 20,) * 2)
            s, clauses = lasolve.Solver(), [list(range(1, 1001))] * 1000
            for call in (lambda: s.append_formula(clauses), s.solve, s.propagate):
                try:
                    while True:
                        call()
                except MemoryError as error:
                    print("leaves no room" in str(error))
            s.delete()
            print(lasolve.Solver(bootstrap_with=[[1]]).solve())"""
        for limit in (("AS", 2200), ("DATA", 500)):
            self.assertEqual(python(code % limit).stdout, "True\n" * 4)
        self.assertIn("MemoryError: the limit on memory is too low", python(code % ("AS", 800)).stderr)


class Processes(unittest.TestCase):
    def test_a_fork_before_the_first_solver_works(self):
        code = """if True:
            import multiprocessing, test_solver
            with multiprocessing.get_context("fork").Pool(2) as pool:
                print(pool.map(test_solver.solve_unit, [1, -2, 3]))"""
        self.assertEqual(python(code).stdout, "[1, -2, 3]\n")

    def test_a_later_fork_is_refused_and_spawn_works(self):
        s = Solver(bootstrap_with=[[1]])
        with multiprocessing.get_context("fork").Pool(1) as pool:
            self.assertRaisesRegex(RuntimeError, "spawn", pool.apply_async(solve_unit, [1]).get, 60)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            self.assertEqual(pool.apply_async(solve_unit, [-1]).get(60), -1)
        child = os.fork()
        if child == 0:
            try:
                s.solve()
            except RuntimeError:
                s.delete()
                os._exit(7)
            os._exit(1)
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), 7)
        self.assertTrue(s.solve())

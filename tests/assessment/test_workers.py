"""Work spread over processes."""

import subprocess
import sys

# HiGHS takes half the cores, so it is told to take more than a small machine would give it.
SCRIPT = """
import cvxpy as cp
import numpy as np
from workings.assessment.workers import Workers, processes

def best_load(size):
    weights = np.arange(30) * 7 % 23 + 11
    taken = cp.Variable(30, boolean=True)
    problem = cp.Problem(cp.Maximize((weights + 5) @ taken), [weights @ taken <= size])
    return round(problem.solve(solver="HIGHS", threads=4))

if __name__ == "__main__":
    own = best_load(200)
    with processes(2) as executor:
        print(Workers(executor, lambda jobs, _: jobs).run(best_load, [(200,)], "") == [own])
"""


def test_a_worker_can_solve_with_whole_numbers_after_its_parent_has(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    done = subprocess.run([sys.executable, script], stdout=subprocess.PIPE, text=True, timeout=120, check=True)
    assert done.stdout.strip() == "True"

"""Whatever makes a command quicker must not change what it writes or says."""

import os
import signal
import subprocess
import sys
import time
from contextlib import nullcontext

import cvxpy
import pytest
from pypdf import PdfReader

import workings
from support import RELEASED, random_market
from workings.cli.main import main
from workings.rendering.pdf import printing
from workings.solution.run import solve_case

THREE_BUS = RELEASED / "networks/three-bus.yaml"
SMALL = "generators: {A: {%s: 10}}\nloads: {L: {demand: 5}}\nparts: [{expect: {price: 10}}]\n"


def run(*arguments):
    done = subprocess.run([sys.executable, "-m", "workings", *map(str, arguments)], capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


def pages_of(path):
    return [page.get_contents().get_data() for page in PdfReader(path).pages]


@pytest.fixture
def solves(monkeypatch):
    """A list that grows with each problem that cvxpy solves."""
    solved, solve = [], cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda problem, **options: solved.append(solve(problem, **options)))
    return solved


@pytest.mark.parametrize("command", [["build", "-f", "html", "--index"], ["check"]])
def test_a_folder_on_two_cores_is_as_on_one(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {"a": SMALL % "marginal_cost", "b": "loads: [", "c": SMALL % "cost", "d": THREE_BUS.read_text("utf-8")}
    for name, text in texts.items():
        (tmp_path / f"{name}.yaml").write_text(text, encoding="utf-8")

    def outcome(jobs):
        said = run(*command, ".", "-j", jobs)
        written = {file.name: file.read_bytes() for file in tmp_path.glob("out/*")}
        for name in written:
            (tmp_path / "out" / name).unlink()
        return said, written

    (status, output, errors), _ = alone = outcome(1)
    assert outcome(2) == alone
    assert status == 2 and "d." in output
    assert errors.index("b.yaml") < errors.index("c.yaml:1: warning")


def test_a_folder_is_built_where_no_pool_of_processes_can_be_had(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError("Function not implemented")

    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", refuse)
    for name in ("a.yaml", "b.yaml"):
        (tmp_path / name).write_text(SMALL % "marginal_cost")
    assert main(["build", str(tmp_path), "-f", "html", "-j", "2", "-o", str(tmp_path / "out")]) == 0
    assert sorted(os.listdir(tmp_path / "out")) == ["a.html", "b.html"]


def test_a_pdf_printed_on_another_core_is_the_same(tmp_path):
    (case := tmp_path / "a.yaml").write_text(SMALL % "marginal_cost")
    assert run("build", case, "-o", tmp_path, "-j", 2) == (0, f"{tmp_path / 'a.html'}\n{tmp_path / 'a.pdf'}\n", "")
    assert main(["build", str(case), "-o", str(tmp_path / "alone"), "-j", "1"]) == 0
    assert pages_of(tmp_path / "a.pdf") == pages_of(tmp_path / "alone/a.pdf")


@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_ctrl_c_stops_every_core_and_leaves_no_scratch_file(tmp_path):
    command = [sys.executable, "-m", "workings", "build", RELEASED, "-o", tmp_path, "-j", "2"]
    with subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not list(tmp_path.glob("*.html")) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]  # it returns once every process has closed the pipe
    assert process.returncode == 130 and b"Traceback" not in errors
    assert not [file for file in tmp_path.iterdir() if file.name == "exam.pdf" or file.suffix == ".tmp"]


def test_measuring_text_once_moves_nothing(tmp_path, monkeypatch):
    solution = workings.solve(THREE_BUS)
    workings.render(solution, tmp_path / "once.pdf")
    monkeypatch.setattr(printing, "text_measured_once", nullcontext)
    workings.render(solution, tmp_path / "always.pdf")
    assert pages_of(tmp_path / "once.pdf") == pages_of(tmp_path / "always.pdf")


def test_a_library_that_is_put_off_loads_only_when_used():
    script = """if True:
        import sys
        from workings.cli.deferred import defer_seldom_used
        defer_seldom_used()
        import cvxpy, scipy
        print("scipy.optimize._linprog" in sys.modules, scipy.optimize.linprog([1], bounds=(2, 3)).fun)
        x = cvxpy.Variable(integer=True)
        print(cvxpy.Problem(cvxpy.Minimize(x), [x >= 1.5]).solve(solver="HIGHS"))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False", "2.0", "2.0"]


def test_leaving_out_what_is_not_asked_changes_no_answer():
    def asked(solved):
        return [(entry.key, entry.symbol.value) for part in solved.parts.values() for entry in part.asked]

    fewer = 0
    for seed in range(15):
        for part in ({}, {"find": ["profit", "flow"]}, {"find": ["payment"]}):
            try:
                case = workings.load(random_market(seed, full=True) | {"parts": [part]})
                whole = solve_case(case)
            except workings.WorkingsError:
                continue
            bare = solve_case(case, is_asked_only=True)
            assert asked(bare) == asked(whole)
            fewer += len(next(bare.results())[1]) < len(next(whole.results())[1])
    assert fewer >= 10


def test_solve_lifts_no_limits_unless_that_is_asked(solves, tmp_path):
    network = """
        buses: [1, 2]
        lines: {1-2: {capacity: 10}}
        generators: {A: {bus: 1, marginal_cost: 5}, B: {bus: 2, marginal_cost: 9}}
        loads: {L: {bus: 2, demand: 30}}
        parts: [{find: %s}]
    """
    counts = []
    for word in ("price", "cost_of_constraints", "price"):
        (tmp_path / "a.yaml").write_text(network % word)
        solves.clear()
        assert main(["solve", str(tmp_path / "a.yaml")]) == 0
        counts.append(len(solves))
    assert counts == [1, 2, 1]  # and the last shows that no case has another's answer kept for it

"""The command under another system's shell and encoding, and under Ctrl+C."""

import os
import random
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from support import CASES
from workings.cli.common import case_files
from workings.cli.main import main
from workings.cli.spelling import spelt

SMALL = "generators: {A: {marginal_cost: 10}}\nloads: {L: {demand: 5}}\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("a1.yaml", "a2.yaml", "b.yml", "notes.csv", ".hidden.yaml", "Exams [24]/c.yaml", "empty/x.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(SMALL)
    monkeypatch.chdir(tmp_path)
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    ("pattern", "stems"),
    [
        ("*.yaml", "a1 a2"),
        ("a?.yaml", "a1 a2"),
        ("a[2-9].yaml", "a2"),
        ("*", "c a1 a2 b"),
        ("**/c.*", "c"),
        ("Exams [24]/*.yaml", "c"),
        ("Exams [24]/c.yaml", "c"),
        ("~/b.yml", "b"),
    ],
)
def test_a_wildcard_that_the_shell_left_is_expanded(pattern, stems, folder):
    assert sorted(file.stem for file in case_files([Path(pattern)])) == sorted(stems.split())


@pytest.mark.parametrize(
    ("command", "status", "said"),
    [
        ("check z*.yaml", 2, "z*.yaml: this matches no case files"),
        ("solve b.*", 0, "price"),
        ("solve a*.yaml", 2, "a*.yaml: this matches 2 files (a1.yaml, a2.yaml); name one of them"),
        ("solve z*.yaml", 2, "z*.yaml"),
        ("diff *1.yaml *2.yaml", 0, "a2.yaml"),
    ],
)
def test_a_wildcard_must_match_as_many_files_as_the_command_takes(command, status, said, folder, capsys):
    assert main(command.split()) == status
    assert said in "".join(capsys.readouterr())


def in_cp1252(*arguments):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    return subprocess.run([sys.executable, "-m", "workings", *arguments], env=environment, capture_output=True)


def test_redirected_output_spells_out_what_cp1252_lacks(folder):
    printed = in_cp1252("check", "π−λ≤10⁻⁴ CO₂ Łódź £→.yaml").stderr.decode("cp1252")
    assert "pi-lambda<=10^-4 CO2 Lódz £->.yaml" in printed


def test_a_diff_under_cp1252_has_no_codes(folder):
    printed = in_cp1252("diff", "a1.yaml", "--set", "generators.A.marginal_cost=-3").stdout.decode("cp1252")
    assert "pi" in printed
    assert "\\u" not in printed


def test_a_case_that_is_printed_keeps_its_names_under_cp1252(folder):
    (folder / "net.gml").write_text('graph [ node [ id 0 label "&#321;a" ] node [ id 1 label "B" ] edge [ source 0 target 1 ] ]')  # fmt: skip
    assert "Ła" in in_cp1252("import", "net.gml", "-o", "-").stdout.decode()


def test_any_character_is_spelt_in_ascii():
    codes = [*range(0x80, 0x2300), *random.Random(0).sample(range(0x110000), 2000)]
    assert all(spelt(chr(code)).isascii() for code in codes)


# Presses Ctrl+C as a module is imported. A compiled library may turn it into another error, and a finaliser drops it.
INTERRUPTED = """
import runpy, signal, sys, time

def plainly():
    signal.raise_signal(signal.SIGINT)

def disguised():
    try:
        plainly()
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None

def dropped():
    type("Finalised", (), {"__del__": lambda self: plainly()})()
    for _ in range(500):
        time.sleep(0.01)

class Finder:
    def find_spec(self, name, *rest):
        if name == "%s":
            sys.meta_path.remove(self)
            %s()

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
runpy.run_module("workings", run_name="__main__")
"""


@pytest.mark.parametrize(
    "moment",
    [
        ("workings.cli", "plainly"),
        ("argparse", "plainly"),
        ("workings.errors", "plainly"),
        ("pydantic", "disguised"),
        ("networkx", "dropped"),
    ],
)
def test_ctrl_c_is_clean_during_start_up(moment, folder):
    done = subprocess.run([sys.executable, "-c", INTERRUPTED % moment, "check", "a1.yaml"], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


def test_every_dependency_has_a_lower_bound_to_run_the_cases_at():
    lowest_versions = runpy.run_path(str(CASES.parent / "build.py"))["lowest_versions"]
    assert lowest_versions('[project]\ndependencies = ["a.b>=1.2", "c>=3,<4"]') == ["a.b==1.2", "c==3,<4"]
    assert all("==" in pin for pin in lowest_versions((CASES.parent / "pyproject.toml").read_text(encoding="utf-8")))
    with pytest.raises(SystemExit, match="no lower bound for loose"):
        lowest_versions('[project]\ndependencies = ["loose"]')

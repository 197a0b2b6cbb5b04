import json
import re
import subprocess
import sys
from urllib.parse import unquote

import pytest

import workings
from support import RELEASED
from workings.cli.common import case_files
from workings.cli.main import main
from workings.cli.version import VERSION

THREE_BUS = str(RELEASED / "networks/three-bus.yaml")
SMALL = "generators: {A: {marginal_cost: 10.004}}\nloads: {L: {demand: 5}}\nparts: [{expect: {price: %s}}]\n"


def test_the_version_is_printed_without_loading_any_library():
    command = [sys.executable, "-X", "importtime", "-m", "workings", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == f"workings {VERSION}\n"
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"pydantic", "numpy", "jinja2"}


def test_solve_prints_json_and_takes_settings(capsys):
    assert main(["solve", THREE_BUS, "--json", "--set", "limit=160"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["format"], printed["parts"]["g"]["price.3"]) == (1, 18)


@pytest.mark.parametrize(("written", "status"), [("10", 0), ("10.000", 1), ("{value: 11, within: 1}", 0), ("ten", 2)])
def test_check_compares_to_the_last_written_digit(written, status, tmp_path):
    (tmp_path / "a.yaml").write_text(SMALL % written)
    assert main(["check", str(tmp_path)]) == status


def test_one_bad_case_does_not_stop_the_rest_or_touch_its_old_output(tmp_path, capsys):
    for name, text in {"a.yaml": "loads: [", "b.yaml": SMALL % 10, "a.html": "old"}.items():
        (tmp_path / name).write_text(text)
    assert main(["build", str(tmp_path), "-f", "html", "-o", str(tmp_path)]) == 2
    assert (tmp_path / "a.html").read_text() == "old"
    assert "Answer" in (tmp_path / "b.html").read_text(encoding="utf-8")
    assert "a.yaml:1:" in capsys.readouterr().err


def test_templates_can_be_replaced_and_a_solution_shows_in_a_notebook(tmp_path):
    (tmp_path / "screen.css").write_text("/* house style */")
    solution = workings.solve({"generators": {"A": {"marginal_cost": 3}}, "loads": {"L": {"demand": 5}}})
    assert b"house style" in workings.render(solution, templates=tmp_path)
    assert solution._repr_html_().startswith("<iframe")
    assert solution.to_frame().set_index("key").loc["cost", "value"] == 15


def test_editions_have_their_own_names_and_the_index_links_to_what_was_built(tmp_path):
    (tmp_path / "in/pools").mkdir(parents=True)
    (tmp_path / "in/pools/a #1.yaml").write_text("title: <One>\n" + SMALL % 10)
    (tmp_path / "in/paper.yaml").write_text("questions: ['pools/a #1.yaml']")
    (tmp_path / "in/bad.yaml").write_text("loads: [")
    arguments = ["build", str(tmp_path / "in"), "-f", "html", "--edition", "solution,questions", "--index"]
    assert main([*arguments, "-o", str(tmp_path / "out")]) == 2
    index = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    links = sorted(set(map(unquote, re.findall(r'href="\./([^"#]*)"', index))))
    assert links == ["a #1.html", "a #1.questions.html", "paper.html", "paper.questions.html"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == sorted([*links, "index.html"])
    assert "&lt;One&gt;" in index


def test_a_folder_passes_over_a_graph_that_a_case_names_and_no_other_json(tmp_path):
    for name, text in {
        "a.yaml": "graph: ./net.json",
        "net.json": '{"graph": {}}',
        "other.json": "{}",
        "t.csv": "",
    }.items():
        (tmp_path / name).write_text(text)
    assert [path.name for path in case_files([tmp_path])] == ["a.yaml", "other.json"]

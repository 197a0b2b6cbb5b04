"""Variants and marking on a Dask cluster whose worker has its own working directory, and may not open the caller's files."""

import os
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from PIL import Image

import workings

CASE = """intro: '![A map](maps/{{ kind }}.png)'
parameters: {size: {default: 50, choose: [40, 50, 60]}, kind: {default: 1, choose: [1, 2]}}
buses: [1, 2]
lines: {1-2: {capacity: 80}}
generators: units.csv
loads: {L: {bus: 2, demand: size}}
parts: [{marks: 2, find: [price, cost]}]
"""


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 2}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def executor(client, tmp_path, monkeypatch):
    def keep_out(folder):
        def refuse(event, arguments):
            if event == "open" and isinstance(arguments[0], str) and os.path.abspath(arguments[0]).startswith(folder):
                raise FileNotFoundError(arguments[0])

        sys.addaudithook(refuse)

    client.run(keep_out, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    for folder in ("questions/maps", "own"):
        Path(folder).mkdir(parents=True)
    Path("paper.yaml").write_text("intro: '![A crest](crest.png)'\nquestions: [questions/a.yaml]")
    Path("questions/a.yaml").write_text(CASE)
    Path("questions/units.csv").write_text("name,bus,marginal_cost\nA,1,10\n")
    Path("own/screen.css").write_text("p { color: teal }")
    for name, colour in {"crest.png": "red", "questions/maps/1.png": "blue", "questions/maps/2.png": "green"}.items():
        Image.new("RGB", (2, 2), colour).save(name)
    return client.get_executor()


def files_in(folder):
    """A workbook is left out, since it holds the time at which it was written."""
    files = (file for file in Path(folder).rglob("*.*") if file.suffix != ".xlsx")
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def test_the_files_are_those_of_a_serial_run(executor):
    for folder, own in (("serial", None), ("cluster", executor)):
        options = {"executor": own, "templates": "own"}
        drawn = workings.variants(
            "paper.yaml", folder, count=2, formats=["html", "moodle"], editions="solution", **options
        )
        answers = drawn.to_frame().assign(value=lambda frame: frame["value"] * 2)
        workings.mark("paper.yaml", answers, f"{folder}/marks", keep=drawn, **options)
    files = files_in("cluster")
    assert files == files_in("serial")
    assert {"paper-002.html", "paper.xml", "marks/feedback/paper-2.html"} <= files.keys()
    assert b"teal" in files["paper-001.html"]


def test_a_workers_error_and_a_folder_that_cannot_be_written_are_reported(executor):
    Path("taken").write_text("a file")
    with pytest.raises(workings.WorkingsError, match=r"taken.paper-001\S+ cannot write this file"):
        workings.variants("paper.yaml", "taken", count=1, formats="html", executor=executor)
    Path("crest.png").unlink()
    with pytest.raises(workings.CaseError, match=r"paper\.yaml:1: image crest\.png: there is no such file"):
        workings.variants("paper.yaml", "out", count=1, formats="html", executor=executor)

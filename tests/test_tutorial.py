"""Follows the tutorial: saves its listings, and runs its commands in order."""

import csv
import re
import shlex

from support import CASES
from workings.cli.main import main


def test_the_tutorial_can_be_followed(tmp_path, monkeypatch, capsys):
    text = (CASES.parent / "docs/tutorial.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind != "sh":
            (tmp_path / block.split()[1]).write_text(block, encoding="utf-8")
            continue
        for _, *arguments in map(shlex.split, block.splitlines()):
            assert main(arguments) == (arguments[0] == "diff")
    assert "stops binding at 250" in capsys.readouterr().out
    for name in re.findall(r"`((?:out|week4)/[\w./-]+)`", text):
        assert (tmp_path / name).stat().st_size
    rows = csv.DictReader((tmp_path / "week4/marked/marks.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {(row["variant"], row["key"]): row["outcome"] for row in rows if row["outcome"] != "right"} == {
        ("3", "price.North"): "wrong",
        ("3", "congestion_surplus"): "follow-through",
        ("4", "congestion_surplus"): "wrong",
        ("5", "congestion_surplus"): "missing",
    }

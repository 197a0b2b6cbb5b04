import json
from urllib.parse import urlparse
from urllib.request import url2pathname

import jsonschema
import pytest
from ruamel.yaml import YAML

import workings
from support import CASES
from workings.cli.main import main
from workings.solution.json_schema import case_schema


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_starters_are_listed(capsys):
    assert main(["new"]) == 0
    listed = capsys.readouterr().out
    assert all(f"  {path.stem} " in listed for path in CASES.glob("*/*.yaml"))
    assert workings.load(CASES / "markets/pool.yaml").teaches in listed


@pytest.mark.parametrize("arguments", [["pool", "mine"], ["tutorial", "-o", "mine.yaml"], ["mine.yaml"]])
def test_a_starter_is_valid_under_the_schema_that_it_names(arguments, tmp_path):
    assert main(["new", *arguments]) == 0
    assert workings.load("mine.yaml").title
    text = (tmp_path / "mine.yaml").read_text(encoding="utf-8")
    address = text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    with open(url2pathname(urlparse(address).path), encoding="utf-8") as schema:
        jsonschema.validate(json.loads(json.dumps(YAML().load(text))), json.load(schema))


def test_work_is_replaced_only_when_forced(tmp_path, capsys):
    (tmp_path / "pool.yaml").write_text("mine")
    assert (main(["new", "pool"]), main(["new", "pol"])) == (2, 2)
    assert "did you mean pool?" in capsys.readouterr().err
    assert (tmp_path / "pool.yaml").read_text() == "mine"
    assert main(["new", "pool", "--force"]) == 0
    assert "generators" in (tmp_path / "pool.yaml").read_text(encoding="utf-8")


def test_the_schema_allows_tables_and_graphs():
    schema = json.loads(case_schema())
    jsonschema.validate({"graph": "g.gml", "loads": "a.xlsx#Loads", "generators": {"A": {"offers": "a.csv"}}}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"loads": 3}, schema)

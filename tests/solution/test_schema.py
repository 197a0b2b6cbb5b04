import json

import jsonschema
from ruamel.yaml import YAML

from support import CASES
from workings.files import data_folder
from workings.solution.schema import case_schema


def test_the_schema_is_current_accepts_the_library_and_rejects_a_misspelt_key():
    stored = (data_folder("schemas") / "case.schema.json").read_text(encoding="utf-8")
    assert stored == case_schema(), "run python -m workings.solution.schema"
    validator = jsonschema.Draft202012Validator(json.loads(stored))
    for path in CASES.glob("*/*.yaml"):
        validator.validate(json.loads(json.dumps(YAML(typ="safe").load(path))))
    assert not validator.is_valid({"generators": {"A": {"marginal_cots": 1}}})
    assert not validator.is_valid({"parts": [{"fnd": "price"}]})

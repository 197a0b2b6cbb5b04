"""The JSON Schemas of a case and a paper, for editors. Run this module to write them to schemas/."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from workings.case.schema.case import CaseFile
from workings.case.schema.paper import PaperFile
from workings.case.schema.scenario import SECTIONS
from workings.files import data_folder, write_atomically
from workings.studies.base import studies

_SCALAR = {"type": ["number", "string"]}


class _AsWritten(GenerateJsonSchema):
    """Authors may leave any key empty, and write one value for a list or a model's main value for the model."""

    def default_schema(self, schema: Any) -> Any:
        return {"anyOf": [self.generate_inner(schema["schema"]), {"type": "null"}]}

    def function_before_schema(self, schema: Any) -> Any:
        inner = self.generate_inner(schema["schema"])
        return inner if "properties" in inner else {"anyOf": [inner, _SCALAR]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def case_schema() -> str:
    options = {name: study.options for name, study in sorted(studies().items())}
    roots: list[type[BaseModel]] = [CaseFile, *options.values()]
    _, whole = models_json_schema([(model, "validation") for model in roots], schema_generator=_AsWritten)
    models = whole["$defs"]
    part = models["Part"]
    part["additionalProperties"] = False
    part["properties"]["study"] = {"enum": list(options)}
    for model in dict.fromkeys(options.values()):
        for key, field in models.pop(model.__name__)["properties"].items():
            other = part["properties"].get(key, field)  # two studies may each have their own form of a key
            part["properties"][key] = field if other == field else {"anyOf": [other, field]}
    models["Values"] = {"anyOf": [{"type": "array"}, {"$ref": "#/$defs/Range"}]}
    models["Generator"]["properties"]["max"] = models["Generator"]["properties"]["capacity"]
    for key in ("build", "commitment"):
        models["Generator"]["properties"][key]["anyOf"].append({"type": "boolean"})
    models["Line"]["type"] = ["object", "null"]
    top, table = models["CaseFile"]["properties"], {"type": "string", "description": "A CSV or XLSX table"}
    top["graph"] = {"type": "string", "description": "A GraphML, GML or node-link JSON file with the buses and lines"}
    for field in (
        *(top[key] for key in SECTIONS),
        models["Generator"]["properties"]["offers"],
        models["Load"]["properties"]["bids"],
    ):
        field["anyOf"] += [table, {"$ref": "#/$defs/MappedTable"}]
    part["properties"]["scenarios"] = {"anyOf": [part["properties"]["scenarios"], table]}
    columns = {"type": "object", "additionalProperties": {"type": ["string", "null"]}}
    models["MappedTable"] = {
        "type": "object",
        "required": ["table"],
        "properties": {"table": table, "columns": columns | {"description": "Each heading's field, or ignore"}},
        "additionalProperties": {"type": "object"},
    }
    return _written(models, "CaseFile")


def paper_schema() -> str:
    _, whole = models_json_schema([(PaperFile, "validation")], schema_generator=_AsWritten)
    return _written(whole["$defs"], "PaperFile")


def _written(models: dict[str, Any], root: str) -> str:
    top = models.pop(root)
    top["properties"]["format"] = {"enum": [1, "1"]}
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **top, "$defs": models}
    return json.dumps(schema, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


if __name__ == "__main__":
    write_atomically(data_folder("schemas") / "case.schema.json", case_schema().encode())
    write_atomically(data_folder("schemas") / "paper.schema.json", paper_schema().encode())

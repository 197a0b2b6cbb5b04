"""The keys of a case file."""

from typing import Literal

from pydantic import ConfigDict, Field

from workings.case.schema.fields import Text
from workings.case.schema.parts import ParameterEntry, Part, Words
from workings.case.schema.scenario import Scenario
from workings.case.schema.wording import Notation, Numbering, Terms


class CaseFile(Scenario):
    """A network, its generators and loads, and the questions asked about them."""

    model_config = ConfigDict(title="Case")

    format: Literal["1"] = "1"
    title: Text = ""
    teaches: Text = Field("", description="One line on what it teaches, for the index of a build")
    intro: Text = Field("", description="Markdown, with $maths$ and {{ placeholders }}")
    parameters: dict[Text, ParameterEntry] = Field(default_factory=dict)
    numbering: Numbering = "ids"
    notation: Notation = Field(default_factory=dict)
    terms: Terms = Field(default_factory=dict)
    require: Words = Field((), description="Conditions that a variant must meet")
    parts: tuple[Part, ...] = Field((), description="None means one market part with the id main")

"""The keys of a paper: cases put together as the numbered questions of an exam or a tutorial sheet."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from workings.case.schema.fields import Model, Text
from workings.case.schema.parts import shorthand_for
from workings.case.schema.wording import Notation, Numbering, Terms

MOST_QUESTIONS = 100


class Entry(Model):
    """One question of a paper."""

    case: Text = Field(description="A case file, relative to the paper")
    compulsory: bool = False
    changes: dict[Text, Any] = Field(default_factory=dict, alias="with", description="Changes for every part")


class PaperFile(Model):
    """An exam or a tutorial sheet, with a case for each question."""

    model_config = ConfigDict(title="Paper")

    format: Literal["1"] = "1"
    title: Text = ""
    teaches: Text = Field("", description="One line on what it teaches, for the index of a build")
    intro: Text = Field("", description="Markdown for the cover, with $maths$")
    time_allowed: Text = ""
    numbering: Numbering = "ids"
    notation: Notation = Field(default_factory=dict)
    terms: Terms = Field(default_factory=dict)
    answer_any: Annotated[int, Field(ge=1)] | None = Field(
        None, description="How many of the questions that are not compulsory must be answered; by default all"
    )
    questions: tuple[Annotated[Entry, shorthand_for("case")], ...] = Field(min_length=1, max_length=MOST_QUESTIONS)

"""A course's own letters and words, and an author's closing words."""

import re
import unicodedata
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from workings.case.schema.fields import Label, Model, Text

_LONGEST_LETTER = 12


def _as_letter(written: str) -> str:
    """`lambda` and `\\lambda` are λ. What follows an underscore is a subscript."""
    letter, underscore, subscript = written.strip().strip("$").partition("_")
    name = letter.removeprefix("\\")
    with suppress(KeyError):
        size = "CAPITAL" if name[:1].isupper() else "SMALL"
        letter = unicodedata.lookup(f"GREEK {size} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    subscript = subscript.strip("{}")
    if not re.fullmatch(r"[^\W\d_][^\W_]*['′]?", letter) or len(letter + subscript) > _LONGEST_LETTER:
        raise ValueError("give a letter or a short word, with any subscript after _, as in λ, lambda or P_G")
    if underscore and not subscript.isalnum():
        raise ValueError("a subscript is letters and digits, as in P_G")
    return letter + underscore + subscript


Letter = Annotated[Text, AfterValidator(_as_letter)]
Notation = Annotated[
    dict[Text, Letter],
    Field(description="The course's letter for each stem of result, as in {price: λ, output: G}"),
]
Terms = Annotated[
    dict[Label, Label], Field(description="The course's words for ours, as in {marginal cost: incremental cost}")
]
Numbering = Annotated[
    Literal["ids", "letters"],
    Field(description="letters prints the parts as (a), (b), with (i), (ii) below them. Results keep their ids"),
]
ProseName = Annotated[Label | None, Field(description="How prose names it, as in: the interconnector")]


class Closing(Model):
    condition: Text | None = Field(None, alias="if", description="As in require; this[key] is the part's own result")
    say: Text


def _as_closings(written: Any) -> Any:
    listed = written if isinstance(written, list) else [written]
    return [each if isinstance(each, dict) else {"say": each} for each in listed]


Conclusion = Annotated[
    tuple[Closing, ...],
    BeforeValidator(_as_closings, json_schema_input_type=Text | Closing | tuple[Text | Closing, ...]),
    Field(description="Closing words in place of the derived ones: prose, or the first of several whose `if` holds"),
]

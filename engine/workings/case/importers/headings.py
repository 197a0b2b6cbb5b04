"""What a table's headings mean. The fields come from the models, so a new field is a new column."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from workings.case.importers.vocabulary import BORROWED, INGREDIENTS
from workings.case.schema.fields import Label
from workings.case.schema.keys import model_at
from workings.case.schema.scenario import Scenario
from workings.case.schema.synonyms import key_of
from workings.maths.units import Units

Path = tuple[str, ...]
STEPS = {"generators": "offers", "loads": "bids"}
NAME, PERIOD, QUANTITY, PRICE, IGNORED = ("name",), ("period",), ("step", "quantity"), ("step", "price"), ()
OHMS = ("ω", "ohm", "ohms")
CHOSEN = -1  # the rank of a column whose meaning the case gives
INGREDIENT = "ingredient"  # starts the path of a column from which a field is worked out

# Other headings for a field, tried only if no field has the heading.
_OTHER_WORDS = {
    "generators": {
        "name": "generator gen unit plant station",
        "capacity": "max pmax maximum maxoutput maximumoutput maxcapacity",
        "min": "pmin minimum minoutput minimumoutput",
        "marginal_cost": "mc variablecost",
        "emissions": "emission emissionfactor co2",
        "owner": "company firm",
    },
    "loads": {"name": "load consumer customer", "lost_load_value": "voll valueoflostload"},
    "lines": {
        "name": "line branch",
        "from": "frombus fromnode source",
        "to": "tobus tonode target",
        "reactance": "x",
        "capacity": "limit rating max",
    },
    "storage": {"name": "store storage unit"},
    "contracts": {"name": "contract", "strike": "strikeprice"},
}
_REMARKS = ("note", "notes", "comment", "comments", "description", "remark", "remarks", "block", "step", "segment")
# Other people's tables use these words for other things, so a heading must be the key itself, as in `fuel.price`.
_ONLY_AS_KEYS = {
    "generators": ("fuel", "investment", "fixed_cost", "output", "availability", "build", "reservoir.end"),
    "storage": ("investment", "fixed_cost", "build"),
}
_NO_VALUE_OF_THEIR_OWN = ("fuel", "investment")
_LONGEST_HEADING = 200
_MOST_DIGITS = 9
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_UNIT = re.compile(r"(.*?\S) ?(?:\((.*)\)|\[(.*)\])")
_BARE_UNIT = re.compile(
    r"(.*?\S)(?:,? in |, ?| / |[ _])((?:[kmg](?:wh?|va)|p\.?u\.?|ohms?|hr|[%$£€]|\S+/\S+))", re.IGNORECASE
)
_JOINED_UNIT = re.compile(r"(.*[a-z])([kMG]Wh?|MVA)")
_SPELT_PRICE = re.compile(r"(.*?)[ _](?:(usd|eur|gbp|[$£€])[ _](?:per[ _]?)?|per[ _]?(?=m))([km]wh)", re.IGNORECASE)
_STEP = re.compile(r"(?:offer|bid|block|step)?(\d*)(quantity|qty|volume|size|price)(\d*)")


class Holds(Enum):
    """What a column's cells are read as."""

    NUMBER = auto()
    NAME = auto()
    KEYWORD = auto()


@dataclass(frozen=True)
class Column:
    heading: str
    path: Path
    unit: str = ""
    period: str | None = None
    step: int = 0  # which of several offers on one row
    holds: Holds = Holds.NUMBER
    word: str = ""  # the heading without its unit and period, as `key_of` gives it
    rank: int = 0  # of several columns for one field the lowest is read; above 0, the word is another program's


def _inner_types(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _inner_types(inner)


def _held_by(annotation: Any) -> Holds:
    types = list(_inner_types(annotation))
    if any(get_origin(inner) is Literal for inner in types):
        return Holds.KEYWORD
    return Holds.NAME if Label in types else Holds.NUMBER


def _fields(model: type[BaseModel], above: Path = ()) -> Iterator[Column]:
    for name, field in model.model_fields.items():
        path = (*above, field.alias or name)
        yield Column(".".join(path), path, holds=_held_by(field.annotation))
        if (inner := model_at(model, path[-1:])) is not model:
            yield from _fields(inner, path)


@cache
def _keys_only(section: str) -> dict[str, Column]:
    """By their keys, the fields that no other wording names."""
    starts = tuple(f"{key}." for key in _ONLY_AS_KEYS.get(section, ()))
    return {f.heading: f for f in _fields(model_at(Scenario, [section])) if f"{f.heading}.".startswith(starts)}


@cache
def vocabulary(section: str) -> dict[str, Column]:
    fields = [Column("name", NAME, holds=Holds.NAME), Column("period", PERIOD, holds=Holds.NAME)]
    fields += (field for field in _fields(model_at(Scenario, [section])) if field.heading not in _keys_only(section))
    by_heading = {field.heading: field for field in fields}
    telling = [field for field in fields if field.path[:-1] != ("ramp",)]  # `up` or `start` alone is no ramp
    last_words = Counter(field.path[-1] for field in telling)
    words = dict.fromkeys(_REMARKS, Column("", IGNORED))
    # `start cost` will do for commitment.start_cost, but `price` alone is not the price of reserve.
    words |= {key_of(f.path[-1]): f for f in telling if last_words[f.path[-1]] == 1 and f.path[0] != "reserve"}
    for heading, others in _OTHER_WORDS[section].items():
        words |= dict.fromkeys(others.split(), by_heading[heading])
    words |= {f"{word}name": by_heading["name"] for word in _OTHER_WORDS[section]["name"].split()}
    words["id"] = by_heading["name"]
    words |= {key_of(field.heading): field for field in fields}
    borrowed = [(by_heading[heading], each) for heading, each in BORROWED[section].items()]
    borrowed += [(Column("", (INGREDIENT, name)), each) for name, each in INGREDIENTS[section].items()]
    for field, each in borrowed:
        for rank, word in enumerate(each.split(), 1):
            words.setdefault(word, replace(field, rank=rank))
    return words


def _field(section: str, words: str) -> Column | None:
    if words not in _NO_VALUE_OF_THEIR_OWN and (exact := _keys_only(section).get(words)):
        return exact
    if known := vocabulary(section).get(key_of(words)):
        return known
    if section in STEPS and (step := _STEP.fullmatch(key_of(words))):
        number = f"0{(step[1] + step[3])[:_MOST_DIGITS]}"  # as in `offer 2 price` or `price 2`; 0 if there is none
        return Column("", PRICE if step[2] == "price" else QUANTITY, step=int(number))
    return None


def column_of(section: str, heading: str, periods: Sequence[str]) -> Column | None:
    """The field, unit and period that a heading names; None if it names no field."""
    if heading.startswith("#"):
        return Column(heading, IGNORED)
    if len(heading) >= _LONGEST_HEADING:
        return None
    plain = heading.translate(_FULL_WIDTH)
    for words, unit in _readings(section, plain):
        words, _, period = (piece.strip() for piece in words.partition("@"))
        if match := _UNIT.fullmatch(words):
            words, unit = match[1], match[match.lastindex or 0]
        if field := _field(section, words):
            return replace(field, heading=heading, unit=as_real_power(unit), period=period or None, word=key_of(words))
        if section == "loads" and words.casefold() in map(str.casefold, periods):
            return Column(heading, ("demand",), unit, words)
    return None


def _readings(section: str, heading: str) -> Iterator[tuple[str, str]]:
    """The ways to split a heading into words and a unit, the likeliest first."""
    if (known := vocabulary(section).get(key_of(heading))) and known.path[:1] == (INGREDIENT,) and "(" not in heading:
        yield heading, ""  # p_max_pu is not p_max in pu
    if match := _SPELT_PRICE.fullmatch(heading):
        yield match[1], f"{match[2]}/{match[3]}" if match[2] else ""
    if match := _UNIT.fullmatch(heading) or _BARE_UNIT.fullmatch(heading) or _JOINED_UNIT.fullmatch(heading):
        yield match[1], match[match.lastindex or 0].strip().removeprefix("in ")
    yield heading, ""


def as_real_power(text: str) -> str:
    """The text with a closing MVA as MW: a DC power flow has no reactive power."""
    return re.sub(r"(?<![a-z])([kmg])va$", r"\1W", text, flags=re.IGNORECASE)


def unit_in(heading: str, units: Units) -> str:
    """The unit of a heading whose words are not known. Brackets that hold no unit are part of the words."""
    plain = heading.translate(_FULL_WIDTH)
    if spelt := _SPELT_PRICE.fullmatch(plain):
        return f"{spelt[2]}/{spelt[3]}" if spelt[2] else ""
    match = _UNIT.fullmatch(plain) or _BARE_UNIT.fullmatch(plain) or _JOINED_UNIT.fullmatch(plain)
    unit = as_real_power(match[match.lastindex or 0].strip().removeprefix("in ")) if match else ""
    return unit if units.is_unit(unit) or "/" in unit else ""


def is_usual_unit(ingredient: Column, units: Units) -> bool:
    """Whether an ingredient's column is in the unit that is assumed for it, as ingredients are not converted."""
    money, energy = units.currency, units.energy.text
    usual = {
        "c0": (money, f"{money}/h"),
        "c1": (f"{money}/{energy}",),
        "c2": (f"{money}/{units.power_unit}2h", f"{money}/{energy}2"),
        "vom": (f"{money}/MWh",),
        "fuel_price": (f"{money}/MMBTU",),
        "shunt": ("MW",),
        "hours": ("h", "hr"),
        "susceptance": ("pu", "p.u.", "S"),
    }.get(ingredient.path[1], ("pu", "p.u.", "kV"))
    written = ingredient.unit.replace("²", "2").replace("^", "").replace(" ", "")
    return any(written.lower() == unit.lower() or units.factor(written, unit) == 1 for unit in usual)


def fields_of(section: str) -> list[str]:
    own = [field.heading for field in vocabulary(section).values() if field.heading]
    own += [key for key in _keys_only(section) if key not in _NO_VALUE_OF_THEIR_OWN]
    return [*own, "quantity", "price"] if section in STEPS else own

"""The closing words of an adequacy study: how often load is lost, and how much."""

from collections.abc import Mapping, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Number, Symbol
from workings.maths.units import HOURS
from workings.studies.adequacy.risk import Risk

_NEVER = Claim("adequacy.never", "No load is ever lost.", when="every outage leaves enough for every load")
_RISK = Claim("adequacy.risk", "{sentences}", when="load may be lost, and each figure is that of an enumeration")
_INTACT = Claim(
    "adequacy.least-outage",
    "The chance that no capacity is out is {chance}.",
    when="that is the product of the units' chances of being in",
)
_HOW_OFTEN = {
    "lolp": "with probability {value}",
    "hours_lost": "for an expected {value} in the {span}",
    "lole": "for an expected {value}",
    "lole_days": "on an expected {value}, if the loads are daily peaks",
}
_POWER = {"shortfall": "{value}"}
_ENERGY = {"energy_lost": "{value} in the {span}", "eens": "{value}"}


def verdict(risk: Risk, asked: Sequence[Entry]) -> Text:
    stems = (*_HOW_OFTEN, *_POWER, *_ENERGY, "lost_load_cost")
    results = {entry.stem: entry.symbol for entry in asked if entry.stem in stems and not entry.period}
    if not results:
        intact = next((entry for entry in asked if entry.key == "outage_probability.0"), None)
        return _INTACT(risk, chance=intact.symbol) if intact else Text()
    if not risk.lolp:
        return _NEVER(risk)
    if risk.is_a_year:  # when these are other names for the yearly figures
        results = {{"hours_lost": "lole", "energy_lost": "eens"}.get(stem, stem): v for stem, v in results.items()}
    words = _sentence(risk, "Load is lost {ways}.", _HOW_OFTEN, results)
    words += _sentence(risk, "The expected shortfall is {ways}.", _POWER, results)
    words += _sentence(risk, "The expected energy not served is {ways}.", _ENERGY, results)
    if "lost_load_cost" in results:
        words += say("The expected cost of lost load is {cost}.", cost=results["lost_load_cost"])
    return _RISK((risk, results), sentences=words)


def _sentence(risk: Risk, words: str, measures: Mapping[str, str], results: Mapping[str, Symbol]) -> Text:
    span = Number(risk.hours or risk.year, HOURS)
    ways = [say(way, value=results[stem], span=span) for stem, way in measures.items() if stem in results]
    return say(words, ways=listing(ways, last=", or ")) if ways else Text()

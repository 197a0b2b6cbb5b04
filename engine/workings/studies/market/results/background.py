"""Why a market's results are what they are, for a part that asks for nothing with a remark of its own."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party
from workings.derivation.text import Text, listing, say, sentences
from workings.studies.market.results.price_remarks import MOST_NAMED, on_marginal_prices
from workings.studies.market.view import State, View

_FULL = Claim("background.full", "{who} {who:runs|run} at full output", when="each produces all that it can")
_PART_LOADED = Claim(
    "background.part-loaded", "{who} {who:is|are} part-loaded", when="each is above its minimum and below its capacity"
)
_SOME_OFFERS = Claim(
    "background.some-offers",
    "{who} {who:has only some of its|have only some of their} offers taken",
    when="the output of each is below its capacity, and is the sum of its first few offers",
)
_AT_MINIMUM = Claim(
    "background.at-minimum", "{who} {who:stays at its minimum|stay at their minimums}", when="each is at its minimum"
)
_IDLE = Claim("background.idle", "{who} {who:produces|produce} nothing", when="each one's output is zero")
_CLAIMS = {State.AT_MAXIMUM: _FULL, State.MARGINAL: _PART_LOADED, State.AT_MINIMUM: _AT_MINIMUM, State.AT_ZERO: _IDLE}
_SHARED = Claim(
    "background.shared",
    "No generator is at a limit, so all run at the same marginal cost.",
    when="each is between its limits, and their marginal costs are equal",
)


def background_of(view: View, ledger: Ledger, asked: Sequence[Entry]) -> Text:
    """What sets the price if the results rest on it, and otherwise how the generators stand."""
    stems, scenario = _stems_behind(ledger, asked), view.period.scenario
    if not view.has_one_zone:
        return Text()
    is_plain_price = scenario.pricing == "marginal" and not scenario.tax
    if "price" in stems and is_plain_price and (cause := sentences(on_marginal_prices(view, is_compared=False))):
        return cause
    return _on_dispatch(view) if "output" in stems else Text()


def _stems_behind(ledger: Ledger, asked: Sequence[Entry]) -> set[str]:
    seen: dict[str, Entry] = {}
    pending = list(asked)
    while pending:
        entry = pending.pop()
        if entry.key not in seen:
            seen[entry.key] = entry
            pending.extend(ledger.inputs(entry))
    return {entry.stem for entry in seen.values()}


def _on_dispatch(view: View) -> Text:
    states = {name: _state_of(view, name) for name in view.period.scenario.generators}
    groups = {state: [name for name in states if states[name] is state] for state in _CLAIMS}
    if len(states) < 2 or sum(map(len, groups.values())) < len(states):
        return Text()
    if len(groups[State.MARGINAL]) == len(states):
        is_level = all(any(map(view.is_free, view.period.blocks_of(name))) for name in states)
        return _SHARED(view) if is_level else Text()
    if any(len(names) > MOST_NAMED for names in groups.values()):
        return Text()
    named: dict[Claim, list[str]] = {}
    for state, names in groups.items():
        for name in names:
            is_between_steps = state is State.MARGINAL and not any(map(view.is_free, view.period.blocks_of(name)))
            named.setdefault(_SOME_OFFERS if is_between_steps else _CLAIMS[state], []).append(name)
    clauses = [claim((view, names), who=list(map(party, names))) for claim, names in named.items()]
    return say("{clauses}.", clauses=listing(clauses, last=", while "))


def _state_of(view: View, name: str) -> State:
    """A generator with stepped offers is between its limits unless all its steps stand alike."""
    blocks = view.period.blocks_of(name)
    states = set(map(view.state, blocks))
    if not blocks or states - _CLAIMS.keys():
        return State.FIXED
    if view.element(name).value == sum(block.low for block in blocks):
        return State.AT_MINIMUM if view.element(name).value else State.AT_ZERO
    return State.AT_MAXIMUM if states == {State.AT_MAXIMUM} else State.MARGINAL

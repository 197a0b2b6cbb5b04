"""Which of a network's prices and shadow prices a conclusion must call conventions, under operating constraints."""

from collections.abc import Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import lines
from workings.derivation.text import Text, say, sentences
from workings.maths.tolerance import is_close
from workings.optimum.active_set import Bound
from workings.optimum.constraints.security import outage_key
from workings.optimum.keys import flow_key
from workings.optimum.limit_values import Relaxation, multiplier_of, reached, worth_of
from workings.optimum.market import Market
from workings.studies.market.results.price_remarks import MOST_NAMED
from workings.studies.market.results.prices import AT_NODAL_PRICES
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.view import MOST_PERIODS_IN_FULL, View, place
from workings.system.network import Branch

_OPEN_PRICES = Claim(
    "conventions.nodal-prices",
    "The {count:price|prices} at {buses}{when} {count:is|are} not unique, and {count:is|are} chosen by convention.",
    when="at each, one more unit of load does not cost what one less saves",
)
_OVERSTATED = Claim(
    "conventions.shadow-prices",
    "The shadow {names:price|prices} of {lines}{when} {names:is|are} chosen by convention: more capacity on "
    "{names:that line|any one of them} alone would save {saving}.",
    when="a little more capacity on each line alone saves less than its shadow price for each unit, or nothing if it says so",
)


def network_conventions(market: Market, views: Sequence[View], asked: Sequence[Entry], is_compared: bool) -> Text:
    """A comparison quotes prices and money even if neither is asked."""
    if market.posted or market.system.scenario.pricing != "marginal" or len(views) > MOST_PERIODS_IN_FULL:
        return Text()
    rests_on_prices = is_compared or any(entry.stem in AT_NODAL_PRICES for entry in asked)
    return sentences([*(_on_prices(views) if rests_on_prices else ()), *_on_shadow_prices(views, asked)])


def _on_prices(views: Sequence[View]) -> Iterator[Text]:
    """Where every period has one price, that price's own remark says this."""
    if all(view.has_one_zone for view in views):
        return
    alike: dict[tuple[str, ...], list[View]] = {}
    for view in views:
        if buses := tuple(filter(view.price_range, view.period.network.buses)):
            alike.setdefault(buses, []).append(view)
    for buses, own in alike.items():
        named = place(buses) if len(buses) <= MOST_NAMED else say("several buses")
        about = [(view, bus) for view in own for bus in buses]
        yield _OPEN_PRICES(about, buses=named, when=in_periods(own), count=buses)


def _on_shadow_prices(views: Sequence[View], asked: Sequence[Entry]) -> Iterator[Text]:
    """Of those asked for, the ones that overstate what more capacity would save."""
    wanted = {(entry.name, entry.period) for entry in asked if entry.stem == "shadow_price"}
    alike: dict[tuple[tuple[str, ...], bool], list[View]] = {}
    for view in views:
        optimum = view.dispatch.optimum
        limits = {
            line.name: _capacity(view, line)
            for line in view.period.network.branches
            if (line.name, view.period.name) in wanted and line in view.limiting_lines and line.forced is None
        }
        worths = {
            name: worth
            for (name, bounds), worth in zip(limits.items(), worth_of(optimum, list(limits.values())), strict=True)
            if not is_close(worth, sum(multiplier_of(optimum, bound) for bound in bounds))
        }
        if worths:
            alike.setdefault((tuple(worths), any(worths.values())), []).append(view)
    for (names, saves), own in alike.items():
        saving = say("less" if saves else "nothing")
        yield _OVERSTATED((own, saves), lines=lines(*names), names=names, when=in_periods(own), saving=saving)


def _capacity(view: View, line: Branch) -> Relaxation:
    """The bounds that a line's capacity sets, as the network stands and after each outage."""
    keys = [flow_key(line, view.period)] if line in view.full_lines else []
    keys += [outage_key(each, view.period) for each in view.full_after_outage if each.line == line]
    return reached(view.dispatch.optimum, (Bound(key, side) for key in keys for side in (-1, 1)))

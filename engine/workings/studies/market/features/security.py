"""N-1 security: how each outage moves the flows, and which outages bind."""

from collections.abc import Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Symbol
from workings.optimum.constraints.security import OUTAGE, Security, outage_key
from workings.optimum.market import Market
from workings.optimum.pricing import never_zero
from workings.optimum.programme import Key
from workings.studies.market.features.base import Comparison, Feature, Rule
from workings.studies.market.features.outage_steps import (
    can_overload,
    derive_shares,
    flow_after,
    outage_words,
    radial_words,
    show_outage_flows,
)
from workings.studies.market.steps import rows
from workings.studies.market.steps.flow_limits import Limit
from workings.studies.market.steps.outage_factors import derive_factors_after, factors_after
from workings.studies.market.steps.period_tables import Row, by_period
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.steps.transfer_factors import Factors
from workings.studies.market.view import View
from workings.studies.standings import LimitKind, Standing, Thing
from workings.system.network import Branch
from workings.system.outages import Contingency
from workings.system.system import System

_MOST_NAMED = 3

COSTS = Claim(
    "security.costs",
    "N-1 security costs {cost}, compared with a dispatch that ignores outages.",
    when="solving again without the outages saves that much",
)
IS_FREE = Claim(
    "security.free",
    "N-1 security costs nothing here: ignoring outages would give no cheaper dispatch.",
    when="solving again without the outages saves nothing",
)
NONE_COUNTED = Claim(
    "security.none-counted",
    "The N-1 rule adds no cost, but only because no outage is counted: the loss of any line would split the network.",
    when="every line is the only path between its ends",
)
NONE_LIMITED = Claim(
    "security.none-limited",
    "No line in a loop has a limit, so no outage can cause an overload.",
    when="every line with a limit is the only path between its ends",
)
IS_FULL = Claim(
    "security.is-full",
    "{line} would be full if {lost} were lost",
    when="the line carries just its capacity once any one of those is out",
)
LIMITED_BY = Claim(
    "security.limited-by",
    "The dispatch is constrained because {limits}.",
    when="each of those lines is full once the other is lost, and tightening that limit would cost more",
)
FULL_AFTER_OUTAGE = Claim(
    "security.full",
    "These lines would be full after an outage.",
    when="each line in the table carries just its capacity once the other is lost",
)


def _price(view: View, outage: Contingency) -> Symbol:
    price = rows.multiplier(view, outage_key(outage, view.period))
    return view.symbol(
        price.name.letter, outage.line.name, f"{outage.lost.name} out", unit=price.unit, value=price.value
    )


class SecurityFeature(Feature):
    constraint = Security()
    statement = "The same injections must also keep every line within its limit in each network that has one line out."
    topics = {
        "cost_of_security": Topic(
            "Cost of security",
            "The cost of security is how much more this dispatch costs than the one that ignores outages.",
            best=-1,
        )
    }
    ignored_as = "the outages"
    mark = "u"
    needs_flows = True

    def rule(self, system: System) -> Rule:
        return Rule(
            say("No line may be overloaded after the loss of any one other (N-1 security)."), "Outages are ignored."
        )

    def comparison(self, market: Market, views: Sequence[View]) -> Comparison:
        # An outage that binds nowhere may still have changed which units run.
        may_commit = bool(market.system.committed) and any(can_overload(view.period.network) for view in views)
        matters = may_commit or any(view.full_after_outage for view in views)
        return Comparison("cost_of_security", "security", "without the outages", matters)

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> list[str]:
        return ["cost_of_security"]

    def states(self, view: View) -> Iterator[tuple[Thing, Standing]]:
        binding = {outage.lost.name for outage in view.full_after_outage if _price(view, outage).value}
        for line in view.period.network.branches:
            outage = Thing(f"the outage of line {line.name}", LimitKind.OUTAGE, line.name)
            yield outage, Standing.of_limit(line.name in binding)

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        stems, verdict = {entry.stem for entry in asked}, Text()
        if "cost_of_security" in stems:
            cost = ledger("cost_of_security")
            network = views[0].period.network
            if network.branches and len(network.radial) == len(network.branches):
                verdict = NONE_COUNTED(network)
            else:
                verdict = COSTS(market, cost=cost) if cost.value > 0 else IS_FREE(market)
        binding = _causes(views)
        count = len({(each.line.name, each.lost.name) for _, each in binding})
        if 0 < count <= _MOST_NAMED and stems & {"cost_of_security", "output", "price"}:
            verdict += LIMITED_BY(binding, limits=listing(_full_lines(binding), last=", and "))
        yield verdict

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        """What is required, and the share of each lost flow that falls on each other line."""
        view, network = views[0], views[0].period.network
        if not network.branches:
            return
        if sheet.first_time("security"):
            reason = "The N-1 criterion: when any one line is lost, the outputs stay as they were and its flow moves onto the other lines, none of which may then be over its limit."
            sheet.principle(
                "security", reason, aim="Apply the N-1 criterion: no overload after the loss of any one line"
            )
        if network.radial and sheet.first_time(("radial outages", frozenset(network.radial))):
            sheet.set_up("security/radial", radial_words(network))
        if network.chords and not can_overload(network) and not view.sup:
            sheet.set_up("security/unlimited", NONE_LIMITED(network))
        for island in network.islands:
            if can_overload(island) and view.dispatch.system.is_hand_sized:
                derive_shares(sheet, view, island)

    def can_bind(self, view: View) -> bool:
        return can_overload(view.period.network)

    def shapes(self, view: View) -> bool:
        return bool(view.full_after_outage)

    def follow(self, sheet: Sheet, view: View) -> None:
        show_outage_flows(sheet, view)

    def show_breach(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> None:
        for view, other in zip(views, trial, strict=True):
            if self.shapes(view):
                show_outage_flows(sheet, other, is_trial=True)

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        if key.kind != OUTAGE:
            return Text()
        line, lost, when = lines(key.name), lines(key.detail), in_periods([view])
        return say("the limit on {line} with {lost} out{when}", line=line, lost=lost, when=when)

    def flow_limits(self, sheet: Sheet, view: View, factors: Factors) -> list[Limit]:
        """Each with the transfer factors that hold after its outage."""
        outages = [each for each in view.full_after_outage if each.line in factors.network.branches]
        derive_factors_after(sheet, outages, factors)
        return [_limit(view, each, factors) for each in outages]

    def flow_prices(self, view: View, line: Branch) -> list[Symbol]:
        return [_price(view, outage) for outage in view.full_after_outage if outage.line == line]

    def check(self, sheet: Sheet, views: Sequence[View]) -> None:
        for view in views:
            with sheet.section(f"in {view.period.name}"):
                show_outage_flows(sheet, view)

    def tabulate(self, sheet: Sheet, views: Sequence[View]) -> None:
        units, full = views[0].units, [(view, outage) for view in views for outage in view.full_after_outage]
        cells: list[Row] = [
            [view.period.name, outage.line.name, outage.lost.name, flow_after(view, outage), _price(view, outage)]
            for view, outage in full
        ]
        if cells:
            head = ["Period", "Line", "With this out", headed("Flow", units.power), headed("Shadow price", units.price)]
            sheet.decision(
                "horizon/outages",
                FULL_AFTER_OUTAGE(full),
                by_period(head, cells),
                aim="Compare the flows after each outage with the limits",
            )


def _causes(views: Sequence[View]) -> list[tuple[View, Contingency]]:
    """The limits with a shadow price, less those that owe it only to the rule for prices, if that leaves any."""
    priced = [(view, each) for view in views for each in view.full_after_outage if _price(view, each).value]
    optimum, keys = views[0].dispatch.optimum, [outage_key(each, view.period) for view, each in priced]
    if len(priced) < 2 or not optimum.prices.ranges or not optimum.is_exact or optimum.programme.curves:
        return priced
    needed = never_zero(optimum.programme, optimum.values, keys)
    return [limit for limit, key in zip(priced, keys, strict=True) if key in needed] or priced


def _full_lines(binding: Sequence[tuple[View, Contingency]]) -> Iterator[Text]:
    """A clause for each line, with the outages that fill it."""
    for name in dict.fromkeys(outage.line.name for _, outage in binding):
        own = [(view, outage) for view, outage in binding if outage.line.name == name]
        lost = listing(map(lines, dict.fromkeys(outage.lost.name for _, outage in own)), last=" or ")
        yield IS_FULL(own, line=lines(name), lost=lost)


def _limit(view: View, outage: Contingency, factors: Factors) -> Limit:
    after = factors_after(outage, factors)
    flow = flow_after(view, outage)
    words, way = outage_words(outage), rows.side(view, outage_key(outage, view.period))
    return Limit(words, outage.line, after, way, flow.given(flow.value), _price(view, outage))

"""The search for the price of a permit: dispatch at a trial price, add up the emissions, and interpolate."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, headed, table
from workings.derivation.text import say
from workings.maths.expr import Number, Symbol, Value
from workings.maths.units import TONNES
from workings.optimum.dispatch import Dispatch, dispatch
from workings.studies.market.steps.multiplier_search import rounded, search_for
from workings.studies.market.view import View
from workings.system.blocks import ZERO, Block, Role
from workings.system.curves import emission_curve
from workings.system.system import Period, System

_MOST_OUTPUTS = 5

_TRIALS = Claim(
    "permit.trials",
    "The last row meets the cap of {cap}.",
    when="each row is the cheapest dispatch at that price, a higher price never emits more, and the last emits the cap",
)


class Trial(NamedTuple):
    price: Fraction
    found: Dispatch

    @property
    def amount(self) -> Value:
        return sum(
            period.hours * emission_curve(period.scenario, unit).at(View(self.found, period).element(name).value)
            for period in self.found.system.periods
            for name, unit in period.scenario.generators.items()
        )


def try_price(system: System, price: Fraction) -> Trial:
    """The dispatch with no cap, when every tonne costs so much more."""

    def charged(period: Period, block: Block) -> Block:
        if block.role is not Role.GENERATOR:
            return block
        return block.charged(emission_curve(period.scenario, period.scenario.generators[block.name]).scaled(price))

    taxed = system.with_blocks(charged)
    return Trial(
        price, dispatch(taxed.with_scenario(emissions_cap=None, carbon_price=system.scenario.carbon_price + price))
    )


def search_for_permit(sheet: Sheet, views: Sequence[View], permit: Symbol, answer: Trial) -> None:
    """`answer` is the dispatch at the permit's price."""
    system = views[0].dispatch.system
    search = search_for(partial(try_price, system), [ZERO, rounded(answer.price, 1, 1)], answer)
    trials = search.trials
    words = say(
        "For a trial value of {permit:sym} this is an ordinary dispatch, worked as the one below is. "
        "Raise the value if the emissions are over the cap, and lower it if they are under.",
        permit=permit,
    )
    words += search.rule
    words += _TRIALS((system, trials), cap=Number(system.scenario.emissions_cap or ZERO, TONNES))
    sheet.decision(
        "permit/search",
        words,
        _tabulated(trials, views, permit),
        permit,
        aim="Adjust the price of a permit until the emissions equal the cap",
    )


def _tabulated(trials: Sequence[Trial], views: Sequence[View], permit: Symbol) -> Table:
    """With the price and the outputs, where there is one period and few units."""
    period, units = views[0].period, views[0].units
    names = list(period.scenario.generators) if len(views) == 1 else []
    names = names if len(names) <= _MOST_OUTPUTS else []
    has_price = bool(names) and len(period.network.buses) == 1 and not views[0].is_posted
    rows = []
    for trial in trials:
        view = View(trial.found, trial.found.system.periods[0])
        price = view.rate(view.price(period.network.buses[0]).value) if has_price else None
        outputs = (view.power(view.element(name).value) for name in names)
        rows.append([Number(trial.price, permit.unit), price, *outputs, Number(trial.amount, TONNES)])
    head = [
        say("{permit:sym} ({unit})", permit=permit, unit=permit.unit.text),
        headed("Price", units.price),
        *(say("{unit} ({power})", unit=party(name), power=units.power.text) for name in names),
        headed("Emissions", TONNES),
    ]
    return table(head, rows, marked_rows=[len(rows) - 1])

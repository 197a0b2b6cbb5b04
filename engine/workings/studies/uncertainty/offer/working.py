"""The order of the working, and the steps that follow from the offer."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, headed, left_out, period_tables, table
from workings.derivation.text import Text, period_title, say
from workings.maths.expr import Number, Symbol
from workings.maths.units import RATIO
from workings.studies.uncertainty.chances import MOST_TABULATED, Extent, scenarios
from workings.studies.uncertainty.offer.caution import define_cvar, work_cautious, work_neutral_offer
from workings.studies.uncertainty.offer.neutral import work_fractile, work_neutral
from workings.studies.uncertainty.offer.options import Rule
from workings.studies.uncertainty.offer.prospect import Side
from workings.studies.uncertainty.offer.results import fractile_of
from workings.studies.uncertainty.offer.settling import (
    by_scenario,
    negative_prices,
    probability_words,
    state_costs,
    state_prices,
    state_profit,
)
from workings.studies.uncertainty.offer.view import OfferView, stated

MOST_PERIODS_WORKED = 3
# What each result rests on directly.
_RESTS_ON = {
    "imbalance": ("offer",),
    "scenario_profit": ("offer",),
    "expected_profit": ("scenario_profit",),
    "cvar": ("scenario_profit",),
    "objective": ("expected_profit", "cvar"),
    "neutral_offer": ("offer",),
    "caution_cost": ("expected_profit", "neutral_offer"),
    "information_value": ("expected_profit", "informed_profit"),
}

_NO_IMBALANCE = Claim(
    "offer.no-imbalance",
    "No imbalance adds to profit here, so it would offer exactly its output.",
    when="in no scenario does another offer earn more than the output",
)
_BY_PRICES = Claim(
    "offer.by-prices",
    "It would know the prices too. So it would offer nothing where a surplus gets more than the day-ahead price, "
    "its whole capacity where a shortage pays less, and otherwise its output.",
    when="each of these offers is a best one in its scenario",
)
_WORST = Claim(
    "offer.worst",
    "The worst {tail} of the probability is in {scenarios}{part}.",
    when="no other scenario has a lower profit, and these are just enough to make up that probability",
)


class Writer:
    """Works one period's results, each once in a document."""

    def __init__(self, sheet: Sheet, view: OfferView, stems: Collection[str]) -> None:
        self.sheet, self.view, self.stems, self._done = sheet, view, stems, set[str]()
        self._steps: dict[str, Callable[[], None]] = {
            "offer": self._offer,
            "critical_fractile": self._fractile,
            "expected_output": self._expected_output,
            "scenario_profit": self._profits,
            "expected_profit": self._expected_profit,
            "cvar": self._cvar,
            "objective": self._objective,
            "neutral_offer": lambda: work_neutral_offer(sheet, view),
            "caution_cost": self._caution_cost,
            "imbalance": self._imbalances,
            "informed_profit": self._informed_profit,
            "information_value": self._information_value,
        }

    def write(self, ledger: Ledger) -> None:
        for stem in self._steps:
            if stem in self.stems:
                self._need(stem, ledger)

    def _need(self, stem: str, ledger: Ledger) -> None:
        if stem in self._done:
            return
        self._done.add(stem)
        is_sample = stem in ("scenario_profit", "imbalance") and self.view.chances.extent is Extent.SUMMARISED
        source = None if is_sample else self.sheet.recall(self.view.topic(stem))
        if source is None:
            for earlier in _RESTS_ON.get(stem, ()):
                self._need(earlier, ledger)
            self._steps[stem]()
            self.sheet.remember(self.view.topic(stem))
        elif not source.is_above and not (stem == "offer" and self.view.is_forced):
            self.sheet.set_up(f"cite {stem}", citation(source, self._symbols(stem, ledger)))

    def _symbols(self, stem: str, ledger: Ledger) -> list[Symbol]:
        view = self.view
        if stem == "neutral_offer":
            return [view.neutral_offer, view.neutral_profit]
        return [ledger(stem, name, view.period.name) for name in (view.names if ledger.topics[stem].of else [""])]

    def _offer(self) -> None:
        sheet, view = self.sheet, self.view
        state_profit(sheet, view)
        if words := negative_prices(sheet, view):
            sheet.set_up("negative-prices", words)
        if view.is_forced:
            sheet.set_up("offer", say("The offer is given as {offer:eq}.", offer=view.offer))
        elif view.prospect.is_cautious:
            work_cautious(sheet, view)
        else:
            work_neutral(sheet, view, view.offer)

    def _fractile(self) -> None:
        state_profit(self.sheet, self.view)
        work_fractile(self.sheet, self.view)

    def _mean(self, step_id: str, mean: Symbol, of: Callable[[str], Symbol], noun: str) -> None:
        items = self.view.chances.work_mean(
            stated(mean), of, say("{noun} ({unit})", noun=say(noun), unit=mean.unit.text)
        )
        words = say("Weight each scenario's {noun} by its probability, and add up.", noun=say(noun))
        if self.view.chances.extent is Extent.WORKED:
            words += probability_words(self.sheet)
        self.sheet.calculation(step_id, words, *items, aim=f"Weight each scenario's {noun} by its probability")

    def _expected_output(self) -> None:
        if self.sheet.first_time("expected value"):
            words = "An expected value is a mean over the scenarios, in which each counts by its probability."
            self.sheet.principle("expectation", words, aim="Take the expected value")
        self._mean("expected-output", self.view.expected_output, self.view.output, "output")

    def _imbalances(self) -> None:
        words = "The imbalance is the output less the offer, so a shortage is negative."
        grid = by_scenario(self.view, [("Imbalance", self.view.imbalance)], is_whole=True)
        self.sheet.calculation("imbalances", words, grid, aim="Find each scenario's imbalance")

    def _profits(self) -> None:
        sheet, view = self.sheet, self.view
        state_prices(sheet, view)
        state_costs(sheet, view)
        is_whole = not {"scenario_profit", "imbalance"}.isdisjoint(self.stems)
        grid = by_scenario(view, [("Imbalance", view.imbalance), ("Profit", view.profits.__getitem__)], is_whole)
        words = say("Settle each scenario at that offer. A negative imbalance is a shortage.")
        sheet.calculation("profits", words, grid, aim="Settle each scenario's imbalance, and find its profit")
        sheet.remember(view.topic("imbalance"))
        self._done.add("imbalance")

    def _expected_profit(self) -> None:
        self._mean("expected-profit", self.view.expected_profit, self.view.profits.__getitem__, "profit")

    def _cvar(self) -> None:
        view = self.view
        define_cvar(self.sheet)
        worst = view.prospect.worst(Fraction(view.offer.value))
        (last, share), names = worst[-1], [each.name for each, _ in worst]
        part = Text()
        if share < last.probability and len(worst) > 1:
            part = say(", where the most profitable counts for only {share}", share=Number(share, RATIO))
        tail = Number(view.prospect.tail, RATIO)
        words = _WORST((view, names), tail=tail, scenarios=scenarios(names), part=part)
        line = view.cvar if len(worst) <= MOST_TABULATED else stated(view.cvar)
        self.sheet.calculation("cvar", words, line, aim="Average the profit over the worst outcomes")

    def _objective(self) -> None:
        aim = "Weigh the expected profit and CVaR together"
        self.sheet.calculation("objective", f"{aim}.", self.view.objective, aim=aim)

    def _caution_cost(self) -> None:
        line = self.view.caution_cost
        words = say("The price of caution {cost:sym} is the expected profit that is given up.", cost=line)
        self.sheet.calculation("caution", words, line, aim="Find the expected profit that caution gives up")

    def _informed_profit(self) -> None:
        sheet, view, prospect = self.sheet, self.view, self.view.prospect
        state_profit(sheet, view)
        offers = {name: prospect.informed_offer(payoff) for name, payoff in view.payoffs.items()}
        is_balanced = all(min(payoff.regrets) >= 0 for payoff in prospect.payoffs)
        if not is_balanced and view.rule is not Rule.ONE_PRICE:
            state_prices(sheet, view)
        state_costs(sheet, view)
        columns = [("Best profit", view.informed_profits.__getitem__)]
        if not is_balanced:
            columns.insert(0, ("Offer", lambda name: view.symbol("Q", name, unit=view.units.power, value=offers[name])))
        words = say("With a perfect forecast, {who} would know the scenario before it offers.", who=view.who)
        words += (_NO_IMBALANCE if is_balanced else _BY_PRICES)((view, offers))
        sheet.set_up(
            "informed", words, by_scenario(view, columns), aim="Find the best profit in each scenario, were it known"
        )
        self._mean("informed-profit", view.informed_profit, view.informed_profits.__getitem__, "best profit")

    def _information_value(self) -> None:
        words = "The forecast is worth the difference, which is the expected value of perfect information."
        if self.view.is_forced:
            words = "The difference is the gain over the given offer. It includes any that a better offer would bring with no forecast."
        aim = "Subtract the expected profit without the forecast"
        self.sheet.calculation("information", words, self.view.information_value, aim=aim)


def work_periods(sheet: Sheet, views: Sequence[OfferView], ledger: Ledger, stems: Collection[str]) -> None:
    """A few periods each in full; of more, the first, and then a table."""
    if not views[0].period.name:
        Writer(sheet, views[0], stems).write(ledger)
        return
    if len(views) > 1 and sheet.first_time("offers by period"):
        words = "Nothing carries over from one period to the next, so each has its own offer, and is worked alone."
        sheet.principle("periods", words, aim="Treat each period alone")
    is_long = len(views) > MOST_PERIODS_WORKED
    for view in views[:1] if is_long else views:
        own = [stem for stem in stems if stem != "critical_fractile" or fractile_of(view)]
        with sheet.section(f"period {view.period.name}", period_title(view.period.name)):
            Writer(sheet, view, own).write(ledger)
    sheet.heading("All the periods" if len(views) > 1 else "")
    if is_long:
        _tabulate(sheet, views, ledger, stems)


def _tabulate(sheet: Sheet, views: Sequence[OfferView], ledger: Ledger, stems: Collection[str]) -> None:
    def slope(view: OfferView, side: Side) -> Number | None:
        offer, limit = Fraction(view.offer.value), view.prospect.capacity if side is Side.ABOVE else 0
        return None if not has_slopes or offer == limit else view.rate(view.prospect.slope(offer, side))

    has_offer = any(stem == "offer" or stem in _RESTS_ON for stem in stems)
    has_slopes = has_offer and not views[0].is_forced
    wanted = {*stems, *(["offer"] if has_offer else ())}
    wanted.update(_RESTS_ON["information_value"] if "information_value" in stems else ())
    entries: dict[str, list[Entry]] = {stem: [] for stem in ledger.topics if stem in wanted}
    periods = {view.period.name for view in views}
    for entry in ledger.entries.values():
        if entry.stem in entries and entry.period in periods:
            entries[entry.stem].append(entry)
    plain = [stem for stem, own in entries.items() if own and not ledger.topics[stem].of]
    head = [headed(f"Slope just {side.name.lower()}", views[0].units.price) for side in Side]
    head += [headed(ledger.topics[stem].label, entries[stem][0].symbol.unit) for stem in plain]
    rows = [
        [
            view.period.name,
            *(slope(view, side) for side in Side),
            *(ledger.get(stem, "", view.period.name) for stem in plain),
        ]
        for view in views[:MOST_ROWS]
    ]
    tables = [table(["Period", *head], rows, caption=left_out(len(views)))]
    for stem, own in entries.items():
        tables += period_tables(ledger.topics[stem].label, own, "Scenario") if ledger.topics[stem].of else []
    words = say("The other periods follow in the same way.")
    if has_slopes:
        words += say("The slopes are those of expected profit on each side of the offer.")
    sheet.calculation("periods/table", words, *tables, aim="Repeat for each period")

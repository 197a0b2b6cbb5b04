"""The two cleared markets as an Outcome."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property

from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party, refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, as_string, say, sentences
from workings.errors import NoSolution
from workings.maths.units import Unit
from workings.optimum.programme import ZERO
from workings.studies.base import Outcome, Stake
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.results.costs import enter_costs, enter_quantities
from workings.studies.market.results.prices import has_price
from workings.studies.market.results.regime import standings_of
from workings.studies.market.results.topics import TOPICS as MARKET_TOPICS
from workings.studies.market.view import Book, View
from workings.studies.standings import LimitKind, Standing, Thing
from workings.studies.uncertainty.balancing import verdicts
from workings.studies.uncertainty.balancing.clearing import Cleared
from workings.studies.uncertainty.balancing.money_steps import check_money
from workings.studies.uncertainty.balancing.results import TOPICS, Bookkeeper, Exhibit
from workings.studies.uncertainty.balancing.stages import is_below
from workings.studies.uncertainty.balancing.view import Scene, day_ahead_prices, offer_words
from workings.studies.uncertainty.balancing.working import PRICED, Writer
from workings.studies.uncertainty.chances import Extent
from workings.studies.uncertainty.tree import MOST_BRANCHES

_MERIT_ORDER = "M"  # the superscript of the schedule that a stochastic one is set against
_MOST_FORMULATED = 120  # variables
_WHY_MISSING = {
    Exhibit.FORMULATION: f"it is written out for clearing: stochastic, with at most {_MOST_FORMULATED} variables; leave it out",
    "saving": "it needs clearing: stochastic, and a merit-order schedule that can be balanced in every scenario",
    "price": "there are two; ask for day_ahead_price or balancing_price",
    "cost": "ask for day_ahead_cost, balancing_cost or expected_cost",
    "profit": "ask for expected_profit or scenario_profit",
    Exhibit.TREE: f"a tree is drawn for at most {MOST_BRANCHES} scenarios; leave it out",
}


class BalancingOutcome(Outcome):
    """With a `sup`, it is solved only for comparison: its symbols are marked, and it stops at the expected cost."""

    def __init__(self, cleared: Cleared, sup: str = "") -> None:
        super().__init__(Ledger(dict(TOPICS)))
        self.cleared, self.chances = cleared, cleared.stages.chances
        self.day = View(cleared.day_ahead.dispatch, cleared.day_ahead.system.periods[0], sup)
        if not sup and not has_price([self.day]):
            raise NoSolution(
                "every schedule is fixed, so there is no day-ahead price; leave one generator's output free"
            )
        self.market = (
            self._costed_schedule()
            if cleared.is_stochastic
            else MarketOutcome(cleared.day_ahead, sup, comparisons=False)
        )
        self.prices = day_ahead_prices(cleared, self.day)
        self.scenes = [Scene(real, self.day) for real in cleared.real_time.values()]
        self.sequential = BalancingOutcome(cleared.sequential, _MERIT_ORDER) if cleared.sequential else None
        books = Bookkeeper(self.ledger, self.day, self.prices, self.scenes, self.chances)
        books.enter_day_ahead(self.market.ledger)
        books.enter_real_time()
        books.enter_costs(cleared.expected_cost)
        if self.sequential:
            books.enter_saving(self.sequential.ledger("expected_cost"), self.sequential.day, cleared.keeps_merit_order)
        if not sup:
            books.enter_means()
            books.enter_settlement()
            self.usual = self._usual()

    def _costed_schedule(self) -> Outcome:
        """The market's own formulas for what a schedule costs."""
        book = Book(Ledger(dict(MARKET_TOPICS)), [self.day])
        enter_quantities(book, self.cleared.day_ahead)
        enter_costs(book, self.cleared.day_ahead)
        return Outcome(book.ledger)

    def _usual(self) -> list[str]:
        bought = [f"scheduled_demand.{name}" for name in self.cleared.stages.responsive]
        words = ["scheduled", *bought, "day_ahead_price", "=day_ahead_cost"]
        if len(self.scenes) == 1 and not self.cleared.is_stochastic:  # nothing is left to chance
            shed = ["unserved"] if self.ledger("expected_unserved").value else []
            return [*words, "regulation", *shed, "balancing_price", "balancing_revenue", "scenario_profit"]
        if self.chances.extent is Extent.WORKED:
            words += ["regulation"] if self.is_hand_sized else []
            words += ["unserved", "balancing_price"]
        else:
            words += ["expected_unserved", "expected_balancing_price"]
        words += ["expected_cost", *(["saving"] if self.sequential else []), "expected_profit"]
        return [*words, *(each for each in self.exhibits if each == Exhibit.TREE)]

    @property
    def exhibits(self) -> Sequence[str]:
        is_small = len(self.day.dispatch.optimum.programme.variables) <= _MOST_FORMULATED
        offered = {
            Exhibit.TREE: len(self.scenes) <= MOST_BRANCHES,
            Exhibit.FORMULATION: self.cleared.is_stochastic and is_small,
        }
        return [name.value for name, applies in offered.items() if applies]

    @property
    def possible_scenes(self) -> list[Scene]:
        return [scene for scene in self.scenes if self.chances[scene.name].value]

    @property
    def cues(self) -> Mapping[str, str]:
        cues = {"expected_payment": r"\bsettle|\bpays?\b|payment"}
        cues["spill" if self.chances.extent is Extent.WORKED else "expected_spill"] = r"spill|curtail"
        return cues | ({Exhibit.FORMULATION.value: r"\bformulat"} if Exhibit.FORMULATION in self.exhibits else {})

    @property
    def is_hand_sized(self) -> bool:
        return self.cleared.stages.system.is_hand_sized

    @property
    def gains_unit(self) -> Unit:
        return self.day.units.money_rate

    @cached_property
    def identity(self) -> Hashable:
        stages = self.cleared.stages
        periods = [(p.blocks, p.fixed, p.network) for p in (stages.forecast, *stages.realised.values())]
        chances = [(name, self.chances[name].value) for name in stages.realised]
        data = stages.system.scenario
        return repr(
            (self.cleared.is_stochastic, data.generators, data.loads, data.price_rule, data.units, chances, periods)
        )

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        found = dict(standings_of(self.cleared.day_ahead, [self.day]))
        if self.chances.extent is Extent.SUMMARISED:
            return found
        for scene in self.scenes:
            for offer in scene.real.offers:
                noun = as_string(offer_words(offer))
                state = (
                    Standing.MARGINAL
                    if offer.is_marginal
                    else Standing.AT_MAXIMUM
                    if offer.is_used
                    else Standing.AT_ZERO
                )
                found[Thing(f"the {noun} in scenario {scene.name}")] = state
            for line in scene.real.period.network.branches:
                if line.capacity is not None:
                    thing = Thing(f"line {line.name} in scenario {scene.name}", LimitKind.LINE)
                    found[thing] = Standing.of_limit(line in scene.real.full_lines)
        return found

    def stakes(self, other: Outcome) -> Sequence[Stake]:
        return ()  # a load that is shed pays less but is no better off, so payments alone would mislead

    def why_missing(self, key: str) -> str:
        return _WHY_MISSING.get(key.replace("sequential_cost", "saving"), "")

    def is_data(self, entry: Entry) -> bool:
        data = self.day.period.scenario
        if entry.stem == "scheduled":
            return data.generators[entry.name].output is not None
        return entry.stem == "scheduled_demand" and data.loads[entry.name].is_fixed

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        Writer(sheet, self).derive(needed, exhibits)

    def set_out(self, sheet: Sheet, entries: Sequence[Entry]) -> Sequence[Entry]:
        return Writer(sheet, self).set_out(entries)

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        if self.checks_money(asked):
            check_money(sheet, self.ledger, self.scenes)
        if Exhibit.TREE in exhibits and (tree := verdicts.draw_tree(self.ledger, self.scenes)):
            sheet.exhibit(Exhibit.TREE, say("{figure} is the scenario tree.", figure=refer_to(tree)), tree)

    def checks_money(self, asked: Sequence[Entry]) -> bool:
        """Whether these results settle every party in a few scenarios."""
        if self.chances.extent is not Extent.WORKED or not self.is_hand_sized or self.day.sup:
            return False
        keys = {entry.key for entry in asked}
        sides = (("expected_profit", "scenario_profit"), ("expected_payment", "payment"))
        return all(any(keys >= {each.key for each in self.ledger.select(stem)} for stem in side) for side in sides)

    def conventions(self, asked: Sequence[Entry]) -> Text:
        """The rules that the data alone do not tell."""
        said = Text()
        units = self.day.period.scenario.generators
        free = [party(name) for name in self.cleared.stages.uncertain if units[name].output is None]
        if self.cleared.is_stochastic and free:
            said += say("{names} may be scheduled up to {names:its|their} greatest capacity.", names=free)
        if self.cleared.rival:
            which = "the nearest to the merit order" if self.sequential else "the cheapest a day ahead"
            said += say(f"If several schedules are equally good, take {which}.")
        if all(entry.stem not in PRICED for entry in asked):
            return said
        is_next = self.day.period.scenario.price_rule == "next"
        if self.cleared.is_stochastic and self.day.dispatch.optimum.prices.ranges:
            said += say(f"If a range of day-ahead prices would do, take the {'highest' if is_next else 'lowest'}.")
        if not self.cleared.is_stochastic and any(s.real.is_open(bus) for s in self.scenes for bus in self.prices):
            which = "the highest" if is_next else "the nearest to the day-ahead price"
            said += say(f"If a range of balancing prices would do, take {which}.")
        return said

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        stems, ledger = {entry.stem for entry in asked}, self.ledger
        schedule = tie = cost = profits = real_time = Text()
        if self.cleared.is_stochastic and stems & {"scheduled", "saving"}:
            usual = self.sequential.ledger if self.sequential else None
            schedule = verdicts.about_schedule(ledger, self.day, usual, stems)
            tie = verdicts.about_tie(self.cleared)
        elif len({e.name.partition(".")[0] for e in asked if e.stem == "balancing_price"}) == len(self.scenes):
            real_time = sentences(verdicts.about_real_time(ledger, self.scenes, stems))
        if "expected_cost" in stems and not ("saving" in stems and is_below(ZERO, ledger("saving").value)):
            cost = verdicts.about_cost(ledger)
        if self.has_find:
            shown = [] if self.chances.extent is Extent.SUMMARISED else self.possible_scenes
            profits = verdicts.about_profits(ledger, [e.name for e in asked if e.stem == "expected_profit"], shown)
        paid = verdicts.about_payments([e for e in asked if e.stem == "balancing_revenue"])
        return sentences([schedule, cost, tie, profits, real_time, paid])

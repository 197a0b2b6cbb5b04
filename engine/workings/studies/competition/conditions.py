"""The working of an equilibrium in quantities: the demand that the firms face, their first-order conditions, and the checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from workings.maths.expr import Expr, Number, Relation, Symbol, balance, lift, symbol, total
from workings.maths.polynomial import Polynomial
from workings.studies.competition.equilibrium import Equilibrium
from workings.studies.competition.game import Firm, Game, Segment, local_bests
from workings.studies.market.view import View, is_live
from workings.working.equations import Condition, solve_conditions
from workings.working.sheet import Sheet
from workings.working.steps import Worked, derive, headed, table
from workings.working.text import Sayable, Text, by_count, listing, say


def span_words(view: View, segment: Segment) -> Text:
    if segment.end is None:
        return say("above {}", view.power(segment.start)) if segment.start else say("any")
    return say("{} to {}", Number(segment.start, view.units.power._replace(text="")), view.power(segment.end))


def state_demand(sheet: Sheet, game: Game, view: View, leaders: Sequence[Firm], stretch: Segment | None) -> None:
    """`stretch` is the one to derive in full. `view` is any dispatch of the same market."""
    demand, followers = game.demand_on(leaders), [b for b in game.followers(leaders) if is_live(b)]
    price, amount, fixed = symbol("π"), symbol("Q"), sum(load.demand for load in game.period.fixed)
    whose = by_count(leaders, f"the output of {leaders[0].name}", "the firms' total output")
    has_fringe = any(block.sign > 0 for block in followers)
    reason = say(
        "Let {} be {}. The price is the one at which {}.",
        amount,
        whose,
        "buyers take that, as well as all that the other sellers then offer" if has_fringe else "buyers take just that",
    )
    lines = []
    if stretch and stretch.slope:
        inside = stretch.at(stretch.start + 1 if stretch.end is None else (stretch.start + stretch.end) / 2)
        terms = [
            (
                block.sign,
                view.response(block, price)
                if block.slope and quantity not in (block.low, block.high)
                else view.power(quantity or 0),
            )
            for block in followers
            for quantity in [block.wanted(inside)[0]]
        ]
        net = balance(
            [view.power(fixed), *(term for sign, term in terms if sign < 0)], (term for sign, term in terms if sign > 0)
        )
        is_given = (
            len(followers) == 1
            and not fixed
            and any(load.inverse_demand for load in game.period.scenario.loads.values())
        )
        lines = [
            *([] if is_given else [Relation(amount, "=", net)]),
            Relation(price, "=", stretch.intercept + stretch.slope * amount),
        ]
        derive(
            price.given(inside), stretch.intercept + stretch.slope * lift(Polynomial.of(net).at({price.name: inside}))
        )
    if not demand[1:]:
        sheet.step("demand", reason, *(lines or [Relation(price, "=", demand[0].intercept + demand[0].slope * amount)]))
        return
    rows = ([span_words(view, each), each.intercept + each.slope * amount] for each in demand)
    grid = table(
        [say("{}", amount), headed("Price", view.units.price)], rows, [demand.index(stretch)] if stretch else []
    )
    sheet.step("demand", reason + say("The curve bends wherever someone starts or stops trading."), grid)
    if lines:
        sheet.step(
            "demand/stretch", "Try the stretch in bold, and check afterwards that it is the right one. On it:", *lines
        )


@dataclass
class FirstOrder:
    sheet: Sheet
    view: View
    found: Equilibrium
    outputs: Mapping[Firm, Symbol]
    price: Symbol
    demand: Sequence[Segment]

    def _costs(self, firm: Firm, side: int = 0) -> Segment | None:
        """The stretch of its marginal cost that it is within; or that lies below (-1) or above (1) its output."""
        output = Fraction(self.outputs[firm].value)
        fits = (
            each
            for each in firm.costs
            if each.holds(output) and (side > 0 or output > each.start) and (side < 0 or output != each.end)
        )
        return next(fits, None)

    def _free_costs(self, firm: Firm) -> Segment | None:
        revenue = self._revenue(firm, self.found.stretch).value
        near = (self._costs(firm, side) for side in (-1, 1))
        return next((each for each in near if each and each.at(Fraction(self.outputs[firm].value)) == revenue), None)

    def _revenue(self, firm: Firm, stretch: Segment) -> Expr:
        """Marginal revenue at the equilibrium."""
        return self.price + stretch.slope * (self.outputs[firm] - self.view.power(firm.cover))

    def state_costs(self) -> None:
        rows = [
            [firm.name, span_words(self.view, each), each.intercept + each.slope * output.given(None)]
            for firm, output in self.outputs.items()
            if firm.blocks[1:]
            for each in firm.costs
        ]
        if rows:
            head = ["Firm", "Output", headed("Marginal cost", self.view.units.price)]
            self.sheet.step(
                "firm-costs",
                "A firm runs its units so that their marginal costs are equal, within their limits. Adding up their outputs at each marginal cost gives the firm's own curve.",
                table(head, rows),
            )

    def solve(self) -> None:
        self.state_costs()
        (self._by_algebra if self.found.is_smooth else self._at_corner)()
        self._check_held()
        if self.demand[1:]:
            self._check_other_stretches()

    def _by_algebra(self) -> None:
        sheet, view, stretch = self.sheet, self.view, self.found.stretch
        free = {firm: costs for firm in self.outputs if (costs := self._free_costs(firm))}
        held = [output for firm, output in self.outputs.items() if firm not in free]
        if held:
            sheet.step(
                "held",
                say(
                    "Suppose that {}, where {} cannot go on along {} marginal cost curve, and check that afterwards.",
                    listing(held, "eq"),
                    *by_count(held, "it|its", "each|its").split("|"),
                ),
            )
        amounts = {
            firm: output.given(None) if firm in free else view.power(output.value)
            for firm, output in self.outputs.items()
        }
        price = (
            stretch.intercept + stretch.slope * total(amounts.values())
            if len(amounts) < 2
            else stretch.intercept - (-stretch.slope) * total(amounts.values())
        )
        equations, reactions = [], []
        for firm, costs in free.items():
            own = self.outputs[firm].given(None)
            equations.append(
                Relation(
                    price + stretch.slope * (own - view.power(firm.cover)), "=", costs.intercept + costs.slope * own
                )
            )
            solved = Polynomial.of(equations[-1].left - equations[-1].right).solved_for(own.name)
            assert solved is not None
            tree = solved.tree({each.name: each.given(None) for each in self.outputs.values()})
            reason = say(
                "Solve each condition for the firm's own output. That is its reaction function: its best output, given the others'."
            )
            reactions.append(
                Condition(
                    f"reaction.{firm.name}",
                    reason if free.keys() - {firm} else say("Solve for the output."),
                    own,
                    tree,
                    own.name,
                )
            )
        if free:
            reason = say(
                "{} profit is greatest where marginal revenue equals marginal cost{}. One more {} earns the price, but lowers it by {} on all that the firm already sells{}.",
                by_count(self.outputs, "The firm's", "Each firm's"), by_count(self.outputs, "", ", with the others' outputs taken as given"),
                view.units.power_unit, view.rate(-stretch.slope), " and has not sold ahead at a fixed price" if any(firm.cover for firm in free) else "",
            )  # fmt: skip
            sheet.step("first-order", reason, *equations)
            solve_conditions(sheet, reactions, [self.outputs[firm] for firm in free])
        line = derive(self.price, stretch.intercept - (-stretch.slope) * total(self.outputs.values()))
        sheet.step("price", "The demand curve gives the price.", line)

    def _at_corner(self) -> None:
        view, found = self.view, self.found
        where = (
            say("at the end of the stretch in bold, where the price starts to fall faster")
            if found.total == found.stretch.end
            else say("on the level stretch in bold, where a little more or less leaves the price as it is")
        )
        opening = say(
            "The firms' total of {} lies {}.",
            view.power(found.total),
            where
            if self.demand[1:]
            else "where the price is level"
            if found.total != found.stretch.end
            else "where the demand ends",
        )
        self.sheet.step(
            "price",
            opening,
            derive(self.price, found.stretch.intercept + found.stretch.slope * view.power(found.total)),
        )
        rule = "Each firm is content with a range of outputs, so other splits of this total can be equilibria too. By rule, each goes the same share of the way through its range."
        self.sheet.step(
            "outputs",
            rule if found.is_shared else "Each firm produces as long as marginal revenue covers marginal cost.",
            *self.outputs.values(),
        )

    def _check_held(self) -> None:
        found, units = self.found, self.view.units
        beyond = next((each for each in self.demand if each.holds(found.total) and found.total != each.end), None)
        rows: list[list[Sayable | Worked]] = []
        for firm, output in self.outputs.items():
            for side, stretch in (
                ((-1, found.stretch), (1, beyond)) if not (found.is_smooth and self._free_costs(firm)) else ()
            ):
                if costs := self._costs(firm, side):
                    is_drop = stretch is None or stretch.at(found.total) != found.price
                    revenue = (
                        "the price would drop"
                        if is_drop or stretch is None
                        else Worked(symbol("MR", unit=units.price).equal_to(self._revenue(firm, stretch)))
                    )
                    cost = symbol("MC", unit=units.price).equal_to(costs.intercept + costs.slope * output)
                    rows.append([firm.name, "the last" if side < 0 else "one more", revenue, Worked(cost)])
        if rows:
            head = [
                "Firm",
                f"For which {units.power_unit}",
                headed("Marginal revenue", units.price),
                headed("Marginal cost", units.price),
            ]
            self.sheet.step(
                "check-held",
                say(
                    "Check that the last {} pays its way, and that one more would not, wherever a firm could move.",
                    units.power_unit,
                ),
                table(head, rows),
            )

    def _check_other_stretches(self) -> None:
        view, found, rows = self.view, self.found, []
        for firm, output in self.outputs.items():
            own = Fraction(output.value)
            now = found.price * (own - firm.cover) - firm.cost(own)
            rivals = [each for each in local_bests(firm, self.demand, found.total - own) if each.output != own]
            if best := max(rivals, key=lambda each: each.gain, default=None):
                rows.append(
                    [
                        firm.name,
                        view.power(best.output),
                        view.rate(best.price),
                        Number(best.gain - now, view.units.money_rate),
                    ]
                )
        if rows:
            head = [
                "Firm",
                headed("Best output there", view.units.power),
                headed("Price", view.units.price),
                headed("Change in profit", view.units.money_rate),
            ]
            self.sheet.step(
                "check-jumps",
                "A firm might do better by a jump to another stretch of the curve. The best such jump gains nothing, so this is the right stretch.",
                table(head, rows),
            )

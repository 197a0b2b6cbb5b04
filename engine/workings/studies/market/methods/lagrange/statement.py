"""States the problem with a multiplier beside each constraint."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from workings.derivation.condition import in_figures, in_letters
from workings.derivation.mentions import lines, party
from workings.derivation.repeats import ANY_PERIOD
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Line, Noted, Table, table
from workings.derivation.text import Maths, Text, Words, capitalised, listing, say
from workings.maths.expr import Expr, Relation, Symbol, lift, symbol, total
from workings.maths.units import PLAIN
from workings.optimum.keys import BALANCE, FLOW
from workings.optimum.programme import Key, Multiplier, Product
from workings.studies.market.methods.lagrange.indexing import (
    hours_of,
    in_any_period,
    line_in_any_period,
    repeats,
    sum_over_time,
)
from workings.studies.market.methods.lagrange.problem import LOOP, Problem, Restriction, Term, summed, weighted
from workings.studies.market.steps.columns import Amounts, block_of, curve_amount, view_of
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.period_words import subscript_words
from workings.studies.market.view import is_live, subject
from workings.system.blocks import Role

OBJECTIVE = symbol("f")
_MOST_FIXED_LINES = 6
_ROLE_NOUNS = {
    Role.GENERATOR: "an output",
    Role.LOAD: "a demand",
    Role.BOUGHT: "a spot trade",
    Role.SOLD: "a spot trade",
    Role.CHARGE: "a store's power in or out",
    Role.DISCHARGE: "a store's power in or out",
}


def stated_topic(sheet: Sheet) -> tuple[str, str]:
    return sheet.label, "problem with multipliers"


def row_words(restriction: Restriction) -> Text:
    """A row as a noun phrase, without its period."""
    key = restriction.key
    if key.kind == BALANCE:
        return say("the balance at bus {bus}", bus=key.name) if key.name else say("the power balance")
    if key.kind == LOOP:
        return say("the voltage law round the loop through {line}", line=lines(key.name))
    kind = Words(key.kind.name)
    if key.detail:
        return say("the {kind} ({name}; {detail})", kind=kind, name=key.name, detail=key.detail)
    if key.kind.multiplier is Multiplier.STOCK_VALUE:
        return say("the {kind} balance of {name}", kind=kind, name=party(key.name))
    is_owned = any(own.name == key.name for own in restriction.row.terms)
    return say("the {kind} of {name}" if is_owned else "the {kind}", kind=kind, name=party(key.name))


@dataclass(frozen=True)
class Statement:
    """The problem in letters."""

    problem: Problem

    @cached_property
    def amounts(self) -> Amounts:
        return self.problem.amounts({key: self.problem.quantity(key).given(None) for key in self.problem.variables})

    def multiplier(self, restriction: Restriction) -> Symbol:
        return self.problem.multiplier(restriction).given(None)

    def hours(self, key: Key, hours: object) -> Expr:
        """The weight of a term: its period's hours, unless it is an amount and not a rate."""
        views = self.problem.views
        is_rate = hours == view_of(views[0], key).period.hours and not key.kind.is_total
        is_stock = key in self.problem.programme.variables and self.problem.quantity(key).unit != views[0].units.power
        return hours_of(views, key.period) if key.period and is_rate and not is_stock else lift(1)

    def right(self, restriction: Restriction) -> Expr:
        right = self.problem.right_of(restriction)
        return in_letters(right) if len(self.problem.views) > 1 else in_figures(right)

    def sides(self, restriction: Restriction) -> tuple[Expr, Expr, int]:
        """The sum, the constant, and the sum's sign in the Lagrangian. A stock's balance is turned round to read forwards."""
        turn = -1 if restriction.key.kind.multiplier is Multiplier.STOCK_VALUE and not restriction.bound else 1
        right = self.right(restriction) if turn > 0 else lift(-restriction.row.right)
        return self._sum(restriction, turn), right, turn * restriction.sign

    def _sum(self, restriction: Restriction, turn: int) -> Expr:
        if restriction.key.period or restriction.is_simple or len(self.problem.views) == 1:
            terms = [Term(turn * sign, size) for sign, size in self.problem.terms_of(restriction, self.amounts)]
            return summed(sorted(terms, key=lambda term: -term.sign))
        views = self.problem.views
        return sum_over_time(views, ((v.period.name, self._share(restriction, v.period.name, turn)) for v in views))

    def _share(self, restriction: Restriction, period: str, turn: int) -> Expr:
        """One period's part of a sum over the horizon, as its hours times a rate."""
        hours, row = self.problem.view.at(period).period.hours, restriction.row
        own = (key for key in row.terms if key.period == period)
        terms = [weighted(turn * row.terms[key] / hours, self.amounts(key), unit=PLAIN) for key in own]
        for curve in restriction.curves:
            products = [Product(p.factor / hours, p.one, p.other) for p in curve.products if p.one.period == period]
            terms.append(Term(turn * curve.sign, curve_amount(products, self.amounts)))
        return hours_of(self.problem.views, period) * summed(terms)

    def excess(self, restriction: Restriction) -> Expr:
        """What its multiplier multiplies: zero for an equation, and at most zero for an inequality."""
        left, right, sign = self.sides(restriction)
        return left - right if sign > 0 else right - left

    @cached_property
    def objective(self) -> Expr:
        problem, dated = self.problem, list[tuple[str, Expr]]()
        priced = sorted(problem.variables, key=lambda key: problem.marginal(key, self.amounts).sign < 0)
        by_weight: dict[tuple[str, Expr], list[Expr]] = {}
        for key in priced:
            variable, x, sign = (
                problem.programme.variables[key],
                self.amounts(key),
                problem.marginal(key, self.amounts).sign,
            )
            own = sign * (sign * variable.cost * x + sign * variable.curvature / 2 * x**2)
            by_weight.setdefault((key.period, self.hours(key, variable.hours)), []).append(own)
        dated += ((period, hours * total(terms)) for (period, hours), terms in by_weight.items())
        return sum_over_time(problem.views, dated)

    def indexed(self, dated: Sequence[tuple[str, Relation]]) -> list[Line]:
        """Each line once, with a note of its periods."""
        written = list[Line]()
        for position, periods in repeats(self.problem.views, dated):
            period, line = dated[position]
            general = line_in_any_period(line, self.problem.view.at(period)) if periods else line
            written.append(Noted(general, f"{ANY_PERIOD} = {periods}") if periods else line)
        return written

    # The problem

    def state_problem(self, sheet: Sheet) -> None:
        if not sheet.first_time(stated_topic(sheet)):
            return
        sheet.heading("The problem")
        self._state_curves(sheet)
        self._state_fixed(sheet)
        reason = self._objective_words() + self._symbol_words()
        sheet.set_up("objective", reason, Relation(OBJECTIVE, "=", self.objective), aim="Write down the objective")
        reason = say("Give each constraint a multiplier.")
        if any(view.period.fixed for view in self.problem.views):
            reason += say("A fixed demand, {letter:sym}, is on the right of its balance.", letter=symbol("D"))
        if any(curve.backward for curve in self.problem.view.dispatch.optimum.programme.curves):
            reason += say(
                "Each loss is put at the end that bears it, for the way in which the power turns out to flow."
            )
        aim = "Write down the constraints, each with its multiplier"
        sheet.set_up("constraints", reason, self._table(), aim=aim)

    def _state_curves(self, sheet: Sheet) -> None:
        """Those that the objective does not take straight from the question."""
        for view in self.problem.views:
            scenario = view.period.scenario
            is_levied = bool(scenario.tax or scenario.carbon_price)
            derived = {name for name, unit in scenario.generators.items() if is_levied or unit.supply or unit.fuel}
            state_marginal_costs(sheet, view, [b for b in view.period.blocks if b.name in derived], cites=False)
            state_marginal_values(sheet, view, [block for block in view.period.blocks if not block.is_pinned])

    def _state_fixed(self, sheet: Sheet) -> None:
        problem = self.problem
        live = (key for key in problem.fixed if not (block := block_of(problem.view, key)) or is_live(block))
        fixed = [problem.quantity(key).equal_to(self.amounts(key)) for key in live]
        if fixed:
            write = sheet.set_up if len(fixed) <= _MOST_FIXED_LINES else sheet.calculation
            write("fixed", "What is already fixed enters the problem as a number.", *fixed)

    def _objective_words(self) -> Text:
        problem = self.problem
        has_value = any(
            problem.marginal(key, self.amounts).sign < 0 and self._is_priced(key) for key in problem.variables
        )
        words = "Minimise the cost, {aim:sym}."
        if has_value:
            words = "Minimise {aim:sym}, cost less value, which is to maximise the surplus."
        reason = say(words, aim=OBJECTIVE)
        units = problem.view.period.scenario.generators
        sloped = (key for key in problem.variables if problem.programme.variables[key].curvature)
        if any(key.name not in units or not units[key.name].cost for key in sloped):
            marginal = "cost or value" if has_value else "cost"
            reason += say("Each {what} is the area under its marginal curve.", what=Words(marginal))
        has_constant = any(view.period.fixed_cost(name) for view in problem.views for name in units)
        if has_constant or any(self._is_priced(key) and problem.quantity(key).value for key in problem.fixed):
            reason += say("Terms that do not depend on the dispatch are left out.")
        return reason

    def _is_priced(self, key: Key) -> bool:
        variable = self.problem.programme.variables[key]
        return bool(variable.cost or variable.curvature)

    def _symbol_words(self) -> Text:
        problem, nouns = self.problem, dict[str, list[str]]()
        for key in problem.variables:
            block, letter = block_of(problem.view, key), problem.quantity(key).name.letter
            noun = _ROLE_NOUNS[block.role] if block else "a flow" if key.kind == FLOW else f"a unit's {key.kind.name}"
            if letter.lower() != key.kind.name and noun not in nouns.setdefault(letter, []):
                nouns[letter].append(noun)
        if len(problem.views) > 1:
            nouns[ANY_PERIOD] = ["the period"]
            if isinstance(hours_of(problem.views, problem.view.period.name), Symbol):
                nouns["h"] = ["its length in hours"]
        named = [
            say("{letter:sym} is {nouns}", letter=symbol(letter), nouns=listing(map(Words, own), last=" or "))
            for letter, own in nouns.items()
        ]
        words = say("Here {named}.", named=named) if named else Text()
        return words + subscript_words(problem.views)

    def _table(self) -> Table:
        groups = [list(own) for _, own in groupby(self.problem.constraints, lambda each: each.key)]
        dated = [(own[0].key.period, self._relation(own)) for own in groups]
        rows = []
        for position, periods in repeats(self.problem.views, dated):
            own, (period, relation) = groups[position], dated[position]
            multipliers: list[Expr] = [self.multiplier(each) for each in own]
            if periods:
                view = self.problem.view.at(period)
                relation, multipliers = (
                    line_in_any_period(relation, view),
                    [in_any_period(m, view) for m in multipliers],
                )
            named = listing(map(Maths, multipliers), last=", ")
            rows.append([capitalised(self._words(own[0])), Maths(relation), periods or period, named])
        return table(["", "Constraint", "Period", "Multiplier"], rows)

    def _relation(self, own: Sequence[Restriction]) -> Relation:
        left, right, _ = self.sides(own[-1])
        if len(own) > 1:
            return Relation(self.right(own[0]), "≤", left, right)
        return Relation(left, {None: "=", 1: "≤", -1: "≥"}[own[0].bound and own[0].sign], right)

    def _words(self, restriction: Restriction) -> Text:
        key = restriction.key
        if not restriction.is_simple:
            return row_words(restriction)
        if block := block_of(self.problem.view, key):
            return subject(block)
        if key.kind == FLOW:
            return lines(key.name)
        return say("the {kind} of {name}", kind=Words(key.kind.name), name=party(key.name))

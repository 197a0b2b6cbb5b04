"""Tells the cases in order: what each supposes, what that gives, and why it fails or is the optimum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Item, Worked, left_out, table
from workings.derivation.text import Maths, Text, capitalised, listing, say
from workings.maths.expr import Expr, Number, Symbol, figure, symbol, symbols_in
from workings.optimum.programme import Multiplier
from workings.studies.market.methods.lagrange.cases import (
    MOST_VARIABLES_SOLVED,
    Case,
    Start,
    find_cases,
    is_endless,
    solve_holding,
)
from workings.studies.market.methods.lagrange.problem import Problem, Restriction
from workings.studies.market.methods.lagrange.solving import Guess, in_rows
from workings.studies.market.methods.optimality_conditions import limit_name
from workings.studies.market.steps.columns import unit_of
from workings.studies.market.steps.limits import Limits

_MOST_IN_FULL = 3  # of the cases that fail
_MOST_VARIABLES_IN_A_TRIAL = 9
_MOST_CURVED_VARIABLES_IN_A_TRIAL = 3
_MOST_NAMED = 3
_MOST_QUOTED = 4
_SUPPOSE = "Suppose which limits bind, and set the other multipliers to zero"

_CLASH = Claim(
    "lagrange.clash",
    "With no limit binding, stationarity would need {one:eq} and {other:eq} at once. So some limits must bind.",
    when="without its limits the problem has no optimum",
)
_ENDLESS = Claim(
    "lagrange.endless",
    "With no limit binding, the stationarity conditions would contradict each other. So some limits must bind.",
    when="without its limits the problem has no optimum",
)
_BREAKS = Claim(
    "lagrange.breaks",
    "{quantity} is {past} its limit of {limit}",
    when="the best dispatch with those limits held as equations has this quantity, which is past that limit",
)
_NEGATIVE = Claim(
    "lagrange.negative",
    "{multipliers:eq} {multipliers:is|are} negative",
    when="with those limits held as equations, it would be cheaper to leave these",
)
_FORCED_OUT = Claim(
    "lagrange.forced-out",
    "The limits cannot all be held at once, so release {limits}.",
    when="no dispatch meets all those limits exactly",
)
_ALSO_MET = Claim(
    "lagrange.also-met",
    "That meets {limits} exactly too, so {limits:its multiplier|their multipliers} need not be zero.",
    when="the optimum is on these limits",
)
_OPTIMAL = Claim(
    "lagrange.optimal",
    "{checks} Every KKT condition holds, so this is the optimum.",
    when="the dispatch keeps every limit, no inequality's multiplier is negative, and the slope of the Lagrangian is zero",
)


class Tried(NamedTuple):
    """What a claim about a case is made of."""

    problem: Problem
    case: Case
    limits: Sequence[Restriction] = ()


def limit_names(problem: Problem, limits: Sequence[Restriction]) -> list[Text]:
    return Limits(problem.views, limit_name).names([each.bound for each in limits if each.bound])


def work_cases(sheet: Sheet, problem: Problem) -> Guess:
    """Returns the case that holds."""
    start, tried = find_cases(problem)
    story = _Story(sheet, problem, start, len(tried))
    story.open()
    *failed, last = tried
    in_full = 0
    for case in failed if len(failed) <= _MOST_IN_FULL else failed[:1]:
        if not story.work_failure(in_full + 1, case):
            break
        in_full += 1
    if rest := failed[in_full:]:
        story.tabulate(in_full + 1, rest)
    return story.work_optimum(last)


@dataclass(frozen=True)
class _Story:
    sheet: Sheet
    problem: Problem
    start: Start
    count: int

    def open(self) -> None:
        if not self.problem.limits:
            return
        reason = say(
            "Complementary slackness does not say which limits bind, so try cases. In each, hold some limits as "
            "equations and set the multipliers of the others to zero. Then check the other limits, and the signs."
        )
        if self.count > 1:
            reason += say("Hold the limit that is broken by most, and release any whose multiplier is negative.")
        if self.start is Start.MERIT_ORDER and is_endless(self.problem):
            reason += self._contradiction()
        self.sheet.principle("cases", reason, aim="State the KKT conditions, and try cases for which limits bind")

    def _contradiction(self) -> Text:
        """By two flat costs that would each fix the same price, if there are such."""
        problem = self.problem
        for row in problem.equations:
            others = [each for each in problem.equations if each is not row]
            alone = [
                problem.multiplier(row).given(variable.cost / weight)
                for key, weight in row.row.terms.items()
                if key in problem.variables and not (variable := problem.programme.variables[key]).curvature
                if not any(key in each.row.terms for each in others) and variable.hours == row.row.hours
            ]
            for one, other in combinations(alone, 2):
                if one.value != other.value:
                    return _CLASH(problem, one=one, other=other)
        return _ENDLESS(problem)

    def _supposition(self, number: int, case: Case) -> Text:
        if number > 1:
            return self._change(case)
        if self.start is Start.GIVEN:
            return say("There are too many cases to go through, so take the one that holds, and check it.")
        if self.start is Start.NO_LIMITS and case.held:
            return say("Suppose that no limit binds but {limits}.", limits=limit_names(self.problem, case.held))
        if self.start is Start.NO_LIMITS:
            return say("Suppose that no limit binds, so that the multiplier of every limit is zero.")
        words = say(
            "Take the first guess from the merit order: hold whatever it uses in full at its upper limit, and whatever "
            "it does not need at its lower limit."
        )
        if any(each.key.kind.multiplier is Multiplier.STOCK_VALUE for each in self.problem.equations):
            words += say("What is stored enters each merit order at one value.")
        if sums := [each for each in case.held if not each.is_simple]:
            words += say("Hold {limits} too.", limits=limit_names(self.problem, sums))
        return words

    def _change(self, case: Case) -> Text:
        added, released = limit_names(self.problem, case.added), limit_names(self.problem, case.released)
        is_first = len(case.held) + len(case.released) == len(case.added)
        words = say("Hold {added}." if is_first else "Hold {added} as well.", added=added) if added else Text()
        if case.is_forced_out:
            return words + _FORCED_OUT(Tried(self.problem, case), limits=released)
        return words + say("Release {released}.", released=released) if released else words

    def _suppose(self, number: int, guess: Guess, words: Text) -> None:
        if self.count > 1:
            self.sheet.heading(f"Case {number}")
        if self.problem.limits:
            pinned = in_rows(self.problem, list(guess.pinned.values()))
            self.sheet.decision(f"case {number}", words, *pinned, aim=_SUPPOSE)

    def work_failure(self, number: int, case: Case) -> bool:
        """False, with nothing written, if it is too long to work for what it shows."""
        problem = self.problem
        most = _MOST_CURVED_VARIABLES_IN_A_TRIAL if problem.programme.curves else _MOST_VARIABLES_IN_A_TRIAL
        if len(problem.variables) - sum(each.is_simple for each in case.held) > most or not (
            guess := self._guess(case)
        ):
            return False
        self._suppose(number, guess, self._supposition(number, case))
        wanted = [leaf.name for each in case.broken[:_MOST_NAMED] for leaf in symbols_in(guess.sum_of(each))]
        with self.sheet.section(f"case {number}"):
            guess.solve_trial(self.sheet, [*wanted, *(guess.multipliers[each].name for each in case.negative)])
            reason = say(
                "This case fails: {faults}.", faults=listing(self._faults(case, guess, _MOST_NAMED), last=", and ")
            )
            self.sheet.decision("fails", reason, aim="Check the other limits, and the signs of the multipliers")
        return True

    def _guess(self, case: Case) -> Guess | None:
        found, guess = solve_holding(self.problem, case.held), Guess.at_optimum(self.problem, case.held)
        if found is None:
            return None
        return guess.with_values(case.values, {e: e.multiplier_at(found.prices) for e in guess.multipliers})

    def _faults(self, case: Case, guess: Guess, most: int) -> list[Text]:
        if case.negative:
            signs = [guess.multipliers[each] for each in case.negative]
            return [_NEGATIVE(Tried(self.problem, case, case.negative), multipliers=signs)]
        faults = []
        for each in case.broken[:most]:
            unit, amount = unit_of(self.problem.view, each.key), guess.sum_of(each)
            quantity = (
                say("{amount:eq}", amount=amount) if isinstance(amount, Symbol) else self._named_sum(each, amount)
            )
            past, limit = say("above" if each.sign > 0 else "below"), Number(each.row.right, unit)
            faults.append(_BREAKS(Tried(self.problem, case, [each]), quantity=quantity, past=past, limit=limit))
        return faults

    def _named_sum(self, restriction: Restriction, amount: Expr) -> Text:
        value = figure(amount, unit_of(self.problem.view, restriction.key))
        if len(list(symbols_in(amount))) > _MOST_NAMED:
            return say("the sum under {limit}, {value},", limit=limit_names(self.problem, [restriction]), value=value)
        return say("{sum} = {value}", sum=Maths(amount), value=value)

    def tabulate(self, first: int, cases: Sequence[Case]) -> None:
        rows, reason = [], say("Each of these cases is solved in the same way as the last, which is worked below.")
        for number, case in enumerate(cases, first):
            guess = self._guess(case) if case.negative else None
            guess = guess or Guess.at_optimum(self.problem, case.held).with_values(case.values, {})
            change = self._change(case) if number > 1 else say("As above.")
            rows.append([str(number), change, capitalised(listing(self._faults(case, guess, 1)))])
        if first == 1:
            reason = self._supposition(1, cases[0]) + reason
        last = first + len(cases) - 1
        self.sheet.heading(f"Case {first}" if first == last else f"Cases {first} to {last}")
        self.sheet.decision("cases/table", reason, table(["Case", "Guess", "Fails because"], rows), aim=_SUPPOSE)

    def work_optimum(self, case: Case) -> Guess:
        problem = self.problem
        also = [each for each in problem.limits.values() if problem.multiplier(each).value and each not in case.held]
        guess, words = Guess.at_optimum(problem, [*case.held, *also]), self._supposition(self.count, case)
        if also:
            words += _ALSO_MET(Tried(problem, case, also), limits=limit_names(problem, also))
        self._suppose(self.count, guess, words)
        with self.sheet.section("solution"):
            if len(problem.variables) <= MOST_VARIABLES_SOLVED:
                guess.solve(self.sheet)
            else:
                found = in_rows(problem, guess.unknowns)
                self.sheet.set_up("values", "The equations of that case have this solution.", *found)
        if problem.limits:
            self._check(case, guess)
        return guess

    def _check(self, case: Case, guess: Guess) -> None:
        signs = [guess.multipliers[each] for each in guess.held]
        rows, checks, items = self._slack_rows(guess), Text(), list[Item]()
        if rows:
            checks = say("The limits that are not held are all met.")
            items.append(table(["Not held", "Least", "Value", "Most"], rows[:MOST_ROWS], caption=left_out(len(rows))))
        if len(signs) > _MOST_QUOTED:
            checks += say("No multiplier of a limit is negative.")
        elif signs:
            checks += say("The {signs:multiplier|multipliers} {signs:eq} {signs:is|are} not negative.", signs=signs)
        reason = _OPTIMAL(Tried(self.problem, case, guess.held), checks=checks)
        self.sheet.decision("holds", reason, *items, aim="Check the other limits, and the signs of the multipliers")

    def _slack_rows(self, guess: Guess) -> list[list[object]]:
        held, ends = {each.key for each in guess.held}, dict[object, dict[int, Restriction]]()
        for each in self.problem.limits.values():
            if each.key not in held:
                ends.setdefault(each.key, {})[each.sign] = each
        rows: list[list[object]] = []
        for own in ends.values():
            first = next(iter(own.values()))
            amount, unit = guess.sum_of(first), unit_of(self.problem.view, first.key)
            is_short = len(list(symbols_in(amount))) <= _MOST_NAMED
            name = Maths(amount) if is_short else capitalised(limit_names(self.problem, [first])[0])
            least, most = (Number(own[side].row.right, unit) if side in own else None for side in (-1, 1))
            is_worked = is_short and not isinstance(amount, Symbol)
            value = Worked(symbol("Sum", unit=unit).equal_to(amount)) if is_worked else figure(amount, unit)
            rows.append([say("{name} ({unit})", name=name, unit=unit.text), least, value, most])
        return rows

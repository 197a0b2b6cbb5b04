"""Works a round before the last as a dispatch of its own, for what `round_working` leaves: reserve, losses and ties."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Number, Symbol, figure
from workings.optimum.active_set import Bound, Round, Search
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.losses import WASTE
from workings.optimum.constraints.ramps import RAMP
from workings.optimum.constraints.reserve import HEADROOM, RESERVE, SPARE
from workings.optimum.constraints.reservoirs import SPILL
from workings.optimum.keys import FLOW
from workings.optimum.programme import Key
from workings.studies.market.steps import rows
from workings.studies.market.steps.columns import quantity_of
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.flows import work_flows
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.round_working import RoundWorking
from workings.studies.market.steps.transfer_factors import factors_topic
from workings.studies.market.view import View

_MOST_WORKED = 3
_MOST_UNKNOWNS_OVER_TIME = 24  # in all the rounds
Gather = Callable[[Sheet, Sequence[View]], Conditions]  # the optimality conditions of a dispatch


@dataclass(frozen=True)
class RoundDispatch(RoundWorking):
    gather: Gather

    @cached_property
    def views(self) -> dict[str, View]:
        """By period. They hold this round's values, and only the limits that it holds count as reached."""
        first = self.limits.views[0]
        optimum = self.search.optimum_of(self.round, first.period.scenario.price_rule)
        dispatch, mark = replace(first.dispatch, optimum=optimum), f"{first.sup}({self.number})"
        return {view.period.name: replace(view, dispatch=dispatch, sup=mark) for view in self.limits.views}

    @cached_property
    def _reserves(self) -> list[Key]:
        """Those that are still to be found."""
        held = {bound.key for bound in self.round.held}
        return [
            key for key in self.search.own if key.kind == RESERVE and key not in held and key.period in self.periods
        ]

    @property
    def is_workable(self) -> bool:
        system, last = self.limits.views[0].dispatch.system, self.limits.views[-1].period.name
        known = self.search.optimum.programme.variables
        kinds = (FLOW, RAMP, LEVEL, RESERVE, HEADROOM)
        return (
            bool(self.free or self._reserves)
            and not (system.candidates or system.scenario.loss_formula)
            and not (self.search.programme.curves and self.before is None)  # the first round leaves the losses out
            and all(bound.key in known for bound in (*self.round.held, *self.breaches))
            and all(bound.key in self.limits.blocks or bound.key.kind in kinds for bound in self.breaches)
            and not self._has_unseen_term
            # The conditions of a dispatch take it that these are within their limits.
            and not any(b.key.kind == SPILL or (b.key.kind, b.key.period) == (LEVEL, last) for b in self.round.broken)
            and not any(self.round.values[key] < 0 for key in self.search.own if key.kind == SPARE)
            and not any(value for key, value in self.round.values.items() if key.kind == WASTE)
        )

    @property
    def _has_unseen_term(self) -> bool:
        """Whether a held total, or a stock's balance, has an unknown that comes out at zero. Its equation would lack that."""
        programme, held = self.search.programme, {bound.key for bound in self.round.held}
        in_force = (key for key in programme.rows if key in held or key not in programme.variables)
        totals = (programme.rows[key] for key in in_force if key.kind.is_total)
        return any(key in self.free and not self.round.values[key] for row in totals for key in row.terms)

    def _subjects(self, period: str) -> Iterator[Text]:
        yield from super()._subjects(period)
        if own := [party(key.name) for key in self._reserves if key.period == period]:
            yield say("the {units:reserve|reserves} of {units}", units=own)

    def _solve(self, sheet: Sheet) -> None:
        words = self._unheld()
        if self._reserves and sheet.first_time("unheld headroom"):
            words += say(
                "A unit counts as having capacity to spare until its limit on output and reserve together is held."
            )
        sheet.set_up("unheld", words)
        conditions = self.gather(sheet, list(self.views.values()))
        keys = [*self.free, *self._reserves, *(bound.key for bound in self.breaches if bound.key.kind == FLOW)]
        conditions.solve(sheet, self._view, [quantity_of(self._view, key).name for key in keys])
        for period in self.periods:
            with sheet.section(f"in {period}"):
                add_up_steps(
                    sheet, self.views[period], [b for k, b in self.limits.blocks.items() if k.period == period]
                )

    def _excess(self, sheet: Sheet, breach: Bound) -> Number:
        key, view = breach.key, self.views[breach.key.period]
        limit = self.limits.amount(key, self.search.limit(breach))
        if key.kind == FLOW:
            return self._beyond(self._worked_flow(sheet, key), limit, breach.side)
        if key.kind == RESERVE:
            return self._beyond(quantity_of(view, key), limit, breach.side)
        if key.kind != HEADROOM:
            return super()._excess(sheet, breach)
        found = view.symbol("Excess", key.name, unit=limit.unit).equal_to(rows.limited_sum(view, key) - limit)
        reason = say("Find by how much this round breaks {limit}.", limit=self.limits.names([breach]))
        sheet.calculation("reached", reason, found, aim="Compare the dispatch with each limit")
        return figure(found)

    def _worked_flow(self, sheet: Sheet, key: Key) -> Symbol:
        """The conditions have found those of the lossy lines. The rest follow from the injections."""
        view, line = self.views[key.period], self.network.by_name[key.name]
        if not line.loss_factor:
            steered = [each for each in view.full_lines if each.name in self.network.radial or not self.network.obeys_kirchhoff]  # fmt: skip
            known = [each for each in self.network.branches if each.loss_factor or each in steered]
            piece = next(each for each in self.network.without(known).islands if line in each.branches)
            with sheet.section(f"in {key.period}"):
                work_flows(sheet, view, piece, known)
        return view.flow(line)


def workings_of(
    limits: Limits, search: Search, rounds: Sequence[Round], first: int, gather: Gather
) -> list[RoundWorking]:
    """Those of the rounds from `first` up to the last. None unless they are few, and each can be worked."""
    networks = [limits.island] if limits.island else [view.period.network for view in limits.views]
    network = networks[0]
    if limits.sized or len(network.islands) > 1 or len(rounds) - 1 - first > _MOST_WORKED:
        return []
    if len({factors_topic(each, "") for each in networks}) > 1:
        return []
    found = []
    for number, n in enumerate(range(first, len(rounds) - 1), 1):
        given = (limits, network, search, rounds[n - 1] if n else None, rounds[n], rounds[n + 1].added, number)
        ways = (RoundWorking(*given), RoundDispatch(*given, gather))
        if not (working := next((way for way in ways if way.is_workable), None)):
            return []
        found.append(working)
    is_long = len(limits.views) > 1 and sum(len(each.free) for each in found) > _MOST_UNKNOWNS_OVER_TIME
    return [] if is_long else found

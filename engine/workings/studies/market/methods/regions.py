"""The optimality conditions of one island's network: its balances, lossy lines and full lines."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, Symbol, balance, lift, total
from workings.studies.market.features import features_of
from workings.studies.market.methods.unit_conditions import UnitConditions
from workings.studies.market.steps.bottlenecks import is_fixed
from workings.studies.market.steps.conditions import Conditions, open_price_words
from workings.studies.market.steps.flow_limits import Limit, line_limits, nodal_price_conditions, same_price_words
from workings.studies.market.steps.flows import idle_words, show_within_limits, work_flows
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.rows import line_loss
from workings.studies.market.steps.transfer_factors import derive_factors
from workings.studies.market.view import View, during, is_live, place
from workings.system.network import Branch, Network

_ONLY_JUST_FULL = Claim(
    "conditions.only-just-full",
    "Take the shadow price of {limit} as zero: it is only just full.",
    when="the limit is reached, and lifting it alone would save nothing",
)
_LOSS_AT = Claim(
    "conditions.loss-at",
    "Power flows from bus {source}{why} to bus {sink} on {line}{when}{sign}. Its flow is the power {measured}, so its "
    "loss counts as load at bus {bus}.",
    when="the flow runs that way, from the lower price if it says so, and that bus is the end at which the case does not measure it",
)
_TWINS = Claim(
    "conditions.twins",
    "{one} and {other} fill together, so only the sum of their shadow prices is fixed. By rule it is shared equally, though easing either limit alone would save nothing.",
    when="both limits are reached, and lifting either alone would save nothing",
)


class Regions:
    """One period's island, cut at its lossy lines and wherever a full line parts it."""

    def __init__(self, view: View, island: Network, holds_all: bool = False) -> None:
        """`holds_all` keeps every full line at its limit, for conditions that are to be solved with other data."""
        self.view, self.island, self.features = view, island, features_of(view.dispatch.system)
        self.blocks = [block for block in view.period.blocks_at(island.buses) if is_live(block)]
        self.full = [line for line in view.full_lines if line in island.branches]
        self.by_chance = [] if holds_all else self._full_by_chance()
        self.full = [line for line in self.full if line not in self.by_chance]
        self.idle = [line for line in island.branches if line.loss_factor and self._is_idle(line)]
        self.cut = list(filter(self._parts_prices, island.branches))
        self.pieces = island.without(self.cut).islands
        self.loss_conditions: dict[Branch, Condition] = {}  # of the lossy lines that are not full
        self.units = UnitConditions(view, self.blocks, self.price)
        self._prices = {
            bus: view.price(bus if self._is_congested(piece) else piece.buses[0])
            for piece in self.pieces
            for bus in piece.buses
        }

    def _full_by_chance(self) -> list[Branch]:
        """Lines of the transport model that just reach their limits unheld, so that their flows are results and not data."""
        view, island = self.view, self.island
        if island.obeys_kirchhoff or island.is_lossy or any(view.is_free(b) and not b.slope for b in self.blocks):
            return []
        if view.has_open_price(island.buses):
            return []
        slack = [line for line in self.full if not is_fixed(line) and not view.shadow_price(line).value]
        return [] if island.without(line for line in self.full if line not in slack).chords else slack

    def _parts_prices(self, line: Branch) -> bool:
        is_steerable = line.name in self.island.radial or not self.island.obeys_kirchhoff
        return (bool(line.loss_factor) and line not in self.idle) or (line in self.full and is_steerable)

    def _is_congested(self, piece: Network) -> bool:
        return any(line in piece.branches for line in self.view.limiting_lines if line not in self.by_chance)

    def price(self, bus: str) -> Symbol:
        """One symbol serves all the buses of a piece with no full line in it."""
        return self._prices[bus]

    def add_all(self, sheet: Sheet, conditions: Conditions) -> None:
        self._place_losses(sheet)
        if shared := self._shared_prices():
            sheet.set_up("one-price", shared)
        open_flows = [self.view.flow(line) for line in self.cut if line not in self.full]
        conditions.unknowns += [*dict.fromkeys(self._prices.values()), *open_flows]
        conditions.last += open_flows
        for piece in self.pieces:
            conditions.physical += self._balances(piece)
            if self._is_congested(piece):
                self._add_congestion(sheet, conditions, piece)
        for line in self.cut:
            self._add_line(conditions, line)
        self.units.add_to(conditions)

    def _shared_prices(self) -> Text:
        """Needed before the conditions, if one of them sets a unit's cost equal to the price at another bus."""
        view, words = self.view, Text()
        apart = {b.bus for b in self.units.marginal if self.price(b.bus).name != view.price(b.bus).name}
        for piece in (piece for piece in self.pieces if apart.intersection(piece.buses)):
            if any(line in piece.branches for line in self.by_chance):
                trial = "Try one price for {buses}{when}, and check the flows between them at the end."
                words += say(trial, buses=place(piece.buses), when=during(view))
            else:
                words += same_price_words(view, [piece.buses])
            words += say("Call it {price:sym}.", price=self.price(piece.buses[0]))
        return words

    def _place_losses(self, sheet: Sheet) -> None:
        """The balances depend on which end bears each loss, and that on the direction of the flow."""
        view, facts = self.view, []
        for line in self.cut:
            flow = view.flow(line)
            ends = (line.start, line.end) if flow.value > 0 else (line.end, line.start)
            if line.loss_factor and flow.value and sheet.first_time(("loss at", line.name, line.loss_on, ends)):
                is_drawn = line.forced is None and view.price(ends[0]).value < view.price(ends[1]).value
                words = _LOSS_AT(
                    (view, line),
                    source=ends[0],
                    why=say(", where it is cheaper,") if is_drawn else Text(),
                    sink=ends[1],
                    line=lines(line.name),
                    when=during(view),
                    sign=say(", so {flow:sym} is negative", flow=flow.given(None)) if flow.value < 0 else Text(),
                    measured=say("received" if line.loss_on == "received" else "sent"),
                    bus=line_loss(view, line, flow).bus,
                )
                facts.append(words)
        if idle := [line for line in self.idle if line not in self.full]:
            facts.append(idle_words(view, idle))
        if facts:
            sheet.set_up("losses", sentences(facts))

    def _is_idle(self, line: Branch) -> bool:
        """Whether one side of a line balances by itself with nothing free to move, so that there is no loss to count."""
        sides = self.island.without([line]).islands
        is_closed = (not any(self.view.is_free(b) for b in self.blocks if b.bus in side.buses) for side in sides)
        return not self.view.flow(line).value and len(sides) > 1 and any(is_closed)

    @property
    def factor_proviso(self) -> Text:
        """What keeps the rule of penalty factors from being read of a lossy line that it does not govern."""
        is_needed = any(line.loss_factor for line in self.full)
        return say("This need not hold on a line that is full or whose flow is fixed.") if is_needed else Text()

    def _add_line(self, conditions: Conditions, line: Branch) -> None:
        view, condition_id = self.view, f"loss-factor.{line.name}@{self.view.period.name}"
        if line not in self.full:
            reason = sentences(feature.line_words(view, line) for feature in self.features) + self.factor_proviso
            again = say("The prices at the ends of a line differ by its penalty factor.") + self.factor_proviso
            aim = "Relate the prices at the ends of a line by its penalty factor"
            ends = self._worth(line)
            self.loss_conditions[line] = Condition(condition_id, reason, *ends, is_stated=True, again=again, aim=aim)
            conditions.physical.append(self.loss_conditions[line])
        elif line.forced is None and line.capacity and not view.shadow_price(line).value:
            conditions.by_rule.append(self._only_just_full(condition_id, line, lines(line.name), *self._worth(line)))

    def _only_just_full(self, condition_id: str, line: Branch, words: Text | str, left: Expr, right: Expr) -> Condition:
        reason = _ONLY_JUST_FULL((self.view, line), limit=words)
        return Condition(condition_id, reason, left, right, preface=open_price_words(self.view))

    def _balances(self, piece: Network) -> Iterator[Condition]:
        """One for each area that full lines close off, since the flows across its border are known."""
        border = [line for line in self.full if line in piece.branches]
        for area in sorted(piece.without(border).islands, key=lambda each: len(each.buses)):
            supply, demand = self._sides(area.buses, [*self.cut, *border])
            reason = shared = say("Supply equals demand.")
            if len(self.view.period.network.buses) > len(area.buses):
                reason = say("Supply equals demand at {place}.", place=place(area.buses))
            if len(self.view.period.network.buses) > 1:
                shared = say("Supply equals demand in each area.")
            condition_id = f"balance.{area.buses[0]}@{self.view.period.name}"
            yield Condition(
                condition_id, reason, total(supply), total(demand), shared=shared, aim="Balance supply and demand"
            )

    def _sides(self, buses: Sequence[str], counted: Sequence[Branch]) -> tuple[list[Expr], list[Expr]]:
        """What arrives at these buses and what leaves, with the flows and losses of the `counted` lines."""
        view = self.view
        present = [b for b in self.blocks if b.bus in buses and (view.is_free(b) or view.quantity(b).value)]
        supply, demand = ([view.amount(block) for block in present if block.sign == sign] for sign in (1, -1))
        demand += map(view.fixed, view.period.fixed_at(buses))
        for line in counted:
            if way := line.leaving(buses):
                (demand if way > 0 else supply).append(view.flow(line))
            if (loss := line_loss(view, line, view.flow(line))).bus in buses and line not in self.idle:
                demand.append(loss.amount)
        return supply, demand

    def _add_congestion(self, sheet: Sheet, conditions: Conditions, piece: Network) -> None:
        view = self.view
        factors = derive_factors(sheet, piece, view.dispatch.system.slack(piece.buses), view.units.power_unit)
        limits = line_limits(view, factors, [line for line in self.full if line in piece.branches])
        for feature in self.features:
            limits += feature.flow_limits(sheet, view, factors)
        conditions.unknowns += [limit.price for limit in limits]
        conditions.last += [view.price(factors.slack), *(limit.price for limit in limits)]
        conditions.economic += nodal_price_conditions(view, limits)
        injections = {bus: balance(*self._sides([bus], self.cut)) for bus in piece.buses}
        reason = say("A flow that is held must equal the sum of the net injections times their transfer factors.")
        # A limit with no shadow price is reached only by chance, so it comes last and fixes no output that another can.
        for limit in sorted(limits, key=lambda limit: not limit.price.value):
            name, flow = ".".join(limit.flow.name.sub), limit.factors.flow(limit.line, injections)
            conditions.physical.append(
                Condition(f"limit.{name}", reason, flow, limit.flow, aim="Hold each binding flow at its limit")
            )
            if not limit.price.value and limit.line.forced is None:
                slack = self._only_just_full(f"slack.{name}", limit.line, limit.words, limit.price, lift(0))
                conditions.by_rule.append(slack)
        conditions.by_rule += _twins(view, limits, piece.buses)

    def _worth(self, line: Branch) -> tuple[Expr, Expr]:
        """What one more MW of flow from start to end is worth at the end, and what it costs at the start."""
        loss = line_loss(self.view, line, self.view.flow(line))
        if loss.bus == line.start:
            return self.price(line.end), self.price(line.start) * (1 + loss.slope)
        return self.price(line.end) * (1 - loss.slope), self.price(line.start)

    def finish(self, sheet: Sheet, with_flows: bool = True) -> None:
        """What follows once the conditions are solved: the other prices and flows, and the checks."""
        view = self.view
        add_up_steps(sheet, view, self.blocks)
        if same := [view.price(bus).equal_to(p) for bus, p in self._prices.items() if p.name != view.price(bus).name]:
            zones = [piece.buses for piece in self.pieces if not self._is_congested(piece)]
            is_said = self.by_chance or self._shared_prices()
            reason = say("The other buses take their area's price.") if is_said else same_price_words(view, zones)
            sheet.calculation("same-price", reason, *same)
        if with_flows or any(line.capacity is not None for line in self.island.branches):
            for piece in self.pieces:
                work_flows(sheet, view, piece, self.cut)
            show_within_limits(sheet, view, [line for line in self.island.branches if line not in self.full])
        if full := [line for line in self.cut if line in self.full]:
            gaps = [self._shadow_price(line) for line in full]
            is_open = any(view.price_range(bus) for line in full for bus in (line.start, line.end))
            reason = say(
                "A line's shadow price {shadow:sym} is the value of power at one end, less its cost at the other. Here it "
                "rests on a price that is not unique, so moving the flow by 1 {unit} may save less."
                if is_open
                else "A line's shadow price {shadow:sym} is what moving its flow by 1 {unit} would save: the value of that "
                "power at one end, less its cost at the other.",
                shadow=Symbol(gaps[0].name._replace(sub=(), sup="")),
                unit=view.units.power_unit,
            )
            sheet.calculation("shadow-prices", reason, *gaps, aim="Find each line's shadow price")

    def _shadow_price(self, line: Branch) -> Symbol:
        received, sent = self._worth(line)
        saving = received - sent if self.view.direction(line) > 0 else sent - received
        return self.view.shadow_price(line).equal_to(saving)


def _twins(view: View, limits: Sequence[Limit], buses: Sequence[str]) -> Iterator[Condition]:
    """For limits that can only be reached together."""
    for one, other in combinations(limits, 2):
        sizes = [[each.factors(each.line, bus, each.way).value for bus in buses] for each in (one, other)]
        if sizes[0] == sizes[1] and one.price.value == other.price.value != 0:
            reason = _TWINS((view, one.line, other.line), one=one.words, other=other.words)
            yield Condition(f"twins.{one.line.name}", reason, one.price, other.price)

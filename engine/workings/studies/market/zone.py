"""Clears a group of buses that share one price, by the method taught for its kind of curves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from workings.maths.expr import Expr, Number, Relation, Symbol, balance, total
from workings.maths.polynomial import Polynomial
from workings.studies.market.curves import state_marginal_costs, state_marginal_values
from workings.studies.market.merit import bends, merit_order, schedule, wanted_at
from workings.studies.market.view import View, is_live, subject
from workings.system.blocks import Block
from workings.system.network import Branch
from workings.working.roots import solve_polynomial
from workings.working.sheet import Sheet
from workings.working.steps import Item, confirm, derive
from workings.working.text import Text, by_count, capitalised, listing, say, sentences

_MOST_FOR_TRIAL_AND_ERROR = 5


@dataclass
class Zone:
    """`borders` are the full lines that cut it off, whose flows are already known."""

    sheet: Sheet
    view: View
    buses: Sequence[str]
    borders: Sequence[Branch] = ()
    held: dict[Block, Fraction] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.blocks = [block for block in self.view.period.blocks_at(self.buses) if is_live(block)]
        self.movable = [block for block in self.blocks if not block.is_pinned]
        self.free = [block for block in self.movable if self.view.is_free(block)]
        self.price = self.view.price(self.buses[0])
        self.need = self._need()

    def _need(self) -> Expr:
        """What the movable blocks must supply between them, net."""
        view = self.view
        terms: list[tuple[int, Expr]] = [(1, view.fixed(load)) for load in view.period.fixed_at(self.buses)]
        pinned = [block for block in self.blocks if block.is_pinned and block.low]
        terms += [(-block.sign, view.amount(block)) for block in pinned]
        terms += [(line.leaving(self.buses), view.flow(line)) for line in self.borders if line.leaving(self.buses)]
        return balance((term for sign, term in terms if sign > 0), (term for sign, term in terms if sign < 0))

    def clear(self, with_table: bool = False) -> None:
        """Works out every quantity, and the price too if some block is free to set it."""
        view, sheet = self.view, self.sheet
        topic = (
            "zone",
            tuple(self.blocks),
            self.need.value,
            view.period.name,
            self._shows_price or bool(self.movable[1:]),
        )
        if (source := sheet.recall(topic)) and self.movable and not with_table:
            supply, demand = view.traded_at(self.buses)
            fixed = list(map(view.fixed, view.period.fixed))
            found = [symbol for symbol in (*supply, *demand) if symbol not in fixed]
            shown = [symbol for symbol in found if symbol.value] if found[6:] else found
            at = say(", at {:eq}", self.price) if self.free and self._shows_price else Text()
            rest = "; the others are zero" if shown != found else ""
            sheet.step("dispatch", say("From {}, {}{}{}.", source, listing(shown, "eq"), at, rest))
            return
        sheet.remember(topic)
        if self.movable[1:] or self._shows_price:
            state_marginal_costs(sheet, view, self.movable)
        self._state_need()
        level = [block for block in self.movable if not block.slope]
        if not self.movable:
            sheet.step("dispatch", "Nothing here can change its output or its demand, so there is nothing to choose.")
        elif len(self.movable) == 1 and not with_table:
            self._single()
        elif self._suits_trial and not with_table:
            self._by_trial(level)
        else:
            self._by_table()
        add_up_steps(sheet, view, self.blocks)

    @property
    def _suits_trial(self) -> bool:
        """A few sloping curves whose first trial is not absurd, and at most one level one."""
        sloping = [block for block in self.movable if block.slope]
        if not self.free or not sloping or len(self.movable) > min(_MOST_FOR_TRIAL_AND_ERROR, len(sloping) + 1):
            return False
        if len(sloping) < len(self.movable):
            return True
        price = (self.need.value + sum(b.intercept / abs(b.slope) for b in sloping)) / sum(
            1 / abs(b.slope) for b in sloping
        )
        traded = sum(self.view.quantity(block).value for block in sloping)
        return all(2 * (price - block.intercept) / block.slope >= -traded for block in sloping)

    def _state_need(self) -> None:
        pinned = [b for b in self.blocks if b.is_pinned and b.role == "generator" and not b.step]
        opening = sentences(say("{} is {}.", subject(block), self.view.limit_words(block)) for block in pinned)
        if isinstance(self.need, Symbol | Number) or isinstance(-self.need, Symbol | Number):
            if opening:
                self.sheet.step("need", opening)
            return
        where = self.buses if self.borders or self.view.period.network.islands[1:] else ()
        self.need = self.view.symbol("Q", *where[:1], unit=self.view.units.power).equal_to(self.need)
        extras = say(", plus what leaves on the full lines, less what arrives" if self.borders else "")
        fixed = say(", less the fixed output" if any(b.is_pinned and b.sign > 0 and b.low for b in self.blocks) else "")
        self.sheet.step(
            "need", opening + say("The power that must be found is the fixed demand{}{}.", extras, fixed), self.need
        )

    def _remainder(self, block: Block, others: Sequence[tuple[Block, Expr]]) -> Expr:
        """What is left for a block on its side of the market once the others have traded."""
        same, opposite = ([q for other, q in others if other.sign == sign * block.sign and q.value] for sign in (1, -1))
        if block.sign > 0:
            return balance([self.need, *opposite], same)
        return balance(opposite, [self.need, *same])

    def _single(self) -> None:
        [block], view = self.movable, self.view
        quantity = derive(view.quantity(block), self._remainder(block, []))
        self.sheet.step("dispatch", say("Only {} can move, so it takes up the balance.", subject(block)), quantity)
        if self.free and self._shows_price:
            state_marginal_values(self.sheet, view, self.free)
            reason = say(
                "It is not at a limit, so its marginal {} sets the {}.",
                "cost" if block.sign > 0 else "value",
                self._price_word,
            )
            self.sheet.step("price", reason, derive(self.price, view.marginal_at(block, quantity)))

    @property
    def _shows_price(self) -> bool:
        """Under a posted price, the cost of one more unit matters only to the network."""
        return self.view.price_letter == "π" or not self.view.has_one_zone

    @property
    def _price_word(self) -> str:
        return "price" if self.view.price_letter == "π" else "cost of one more unit"

    def _by_trial(self, level: Sequence[Block]) -> None:
        """Equal marginal costs; hold what breaks a limit; solve again."""
        if level and self._try_level_price(level[0]):
            return
        while True:
            moving = [block for block in self.movable if block not in self.held]
            price, quantities = self._equalise(moving)
            above = {b: q.value - b.high for b, q in quantities.items() if b.high is not None and q.value > b.high}
            below = {b: b.low - q.value for b, q in quantities.items() if q.value < b.low}
            if not above and not below:
                break
            # Holding only the side that is further out never has to be undone.
            excess = sum(b.sign * gap for b, gap in above.items()) - sum(b.sign * gap for b, gap in below.items())
            breaking = {b: g for b, g in above.items() if b.sign * excess >= 0} | {
                b: g for b, g in below.items() if b.sign * excess <= 0
            }
            self.held |= {block: (block.high or Fraction(0)) if block in above else block.low for block in breaking}
            faults = listing(
                say(
                    "{} would be {} its {} of {}",
                    subject(b),
                    *(("above", "maximum") if b in above else ("below", "minimum")),
                    self.view.power(self.held[b]),
                )
                for b in breaking
            )
            others = (
                say(
                    "{} would be out of range too, but by less, so leave that for now.",
                    listing(subject(b) for b in above | below if b not in breaking),
                )
                if len(breaking) < len(above) + len(below)
                else Text()
            )
            self.sheet.step(
                "hold",
                say("But {}.", faults)
                + capitalised(others)
                + say("Hold {} there, and solve again for the rest.", by_count(breaking, "it", "them")),
            )
        confirm(price, self.price)
        for block, quantity in quantities.items():
            confirm(quantity, self.view.quantity(block))
        self._check_held()

    def _try_level_price(self, block: Block) -> bool:
        view, sloping = self.view, [other for other in self.movable if other.slope]
        verb = "sells" if block.sign > 0 else "buys"
        who = subject(block) if block.name else say("the spot market")
        price = self.price.equal_to(view.rate(block.intercept))
        reason = say(
            "{} {} {} at {}. If it is the marginal {}, that is the {}, and {} until {} equals it.",
            capitalised(who), verb, "any amount" if block.high is None else say("up to {}", view.power(block.high)),
            price, "source" if block.sign > 0 else "buyer", self._price_word,
            say("{} {}", listing(map(subject, sloping)), by_count(sloping, "moves", "move")),
            "marginal cost" if all(b.sign > 0 for b in sloping) else "marginal cost or value",
        )  # fmt: skip
        quantities, lines, notes = self._responses(sloping, price)
        self.sheet.step("level-price", reason, *lines)
        rest = view.quantity(block).equal_to(self._remainder(block, list(quantities.items())))
        self.sheet.step("remainder", notes + capitalised(say("{} takes up the balance.", subject(block))), rest)
        if rest.value >= block.low and (block.high is None or rest.value <= block.high):
            confirm(price, self.price)
            for other, quantity in [*quantities.items(), (block, rest)]:
                confirm(view.quantity(other).given(quantity.value), view.quantity(other))
            return True
        self.held[block] = block.low if rest.value < block.low else block.high or Fraction(0)
        side = "below its minimum" if rest.value < block.low else "above its maximum"
        self.sheet.step(
            "hold",
            say(
                "That is {} of {}, so it is not the marginal one. Hold it there, and solve again.",
                side,
                view.power(self.held[block]),
            ),
        )
        return False

    def _responses(self, blocks: Sequence[Block], price: Symbol) -> tuple[dict[Block, Expr], list[Item], Text]:
        """What sloping blocks trade at a known price, with a note on any that a limit stops."""
        quantities: dict[Block, Expr] = {}
        lines: list[Item] = []
        notes = []
        for block in blocks:
            unlimited = self.view.quantity(block).equal_to(self.view.response(block, price))
            quantity = block.wanted(Fraction(price.value))[0] or Fraction(0)
            quantities[block] = unlimited.given(quantity)
            lines.append(unlimited)
            if quantity != unlimited.value:
                side = "below its minimum" if quantity == block.low else "above its maximum"
                notes.append(capitalised(say("{} cannot go {}, so {:eq}.", subject(block), side, quantities[block])))
        return quantities, lines, sentences(notes)

    def _equalise(self, moving: Sequence[Block]) -> tuple[Symbol, dict[Block, Symbol]]:
        """The price at which sloping blocks balance the zone, with the others held."""
        view, unknown = self.view, self.price.given(None)
        held = [(block, view.power(quantity)) for block, quantity in self.held.items()]
        if len(moving) == 1:
            [block] = moving
            state_marginal_values(self.sheet, view, moving)
            quantity = view.quantity(block).equal_to(self._remainder(block, held))
            price = self.price.equal_to(view.marginal_at(block, quantity))
            kind = "cost" if block.sign > 0 else "value"
            reason = say(
                "Only {} is free to move. It takes up the balance, and its marginal {} sets the {}.",
                subject(block),
                kind,
                self._price_word,
            )
            self.sheet.step("equalise", reason, quantity, price)
            return price, {block: quantity}
        if (
            len(self.movable) == 2
            and not self.need.value
            and moving[0].sign > 0 > moving[1].sign
            and view.period.scenario.loads[moving[1].name].inverse_demand
        ):
            return self._cross(*moving)
        responses = {block: view.response(block, unknown) for block in moving}
        curves = tuple((block.name, block.intercept, block.slope) for block in moving)
        source = self.sheet.recall(topic := ("equalised", curves, self.need.value, tuple(self.held.items())))
        self.sheet.remember(topic)
        is_recalled = source not in (None, "above")
        if not is_recalled and self.sheet.first_time((self.sheet.label, "responses", self.price.name, *self.movable)):
            self.sheet.step(
                "responses",
                self._principle(moving),
                *(Relation(view.quantity(b).given(None), "=", r) for b, r in responses.items()),
            )
        terms = [*responses.items(), *held]
        supply, demand = (total(term for block, term in terms if block.sign == sign) for sign in (1, -1))
        equation = Relation(supply, "=", view.power(self.need.value) + demand)
        polynomial = Polynomial.of(equation.left - equation.right)
        constant, slope = polynomial.coefficients()
        price, lines = solve_polynomial(polynomial, self.price.given(-constant / slope))
        quantities = {block: view.quantity(block).equal_to(view.response(block, price)) for block in moving}
        if is_recalled:
            found = listing(quantities.values(), "eq")
            self.sheet.step(
                "quantities", say("As in {}, balancing the curves gives {}, at {:eq}.", str(source), found, price)
            )
            self.sheet.remember((self.sheet.label, "responses", self.price.name, *self.movable))
            return price, quantities
        self.sheet.step("balance", "Supply must equal demand.", equation, *lines)
        self.sheet.step("quantities", say("Put this value of {:sym} back in.", price), *quantities.values())
        return price, quantities

    def _cross(self, seller: Block, buyer: Block) -> tuple[Symbol, dict[Block, Symbol]]:
        """One seller and one buyer: equate the two curves."""
        view = self.view
        traded = view.symbol(
            "Q", unit=view.units.power, value=(buyer.intercept - seller.intercept) / (seller.slope - buyer.slope)
        )
        equation = Relation(
            view.marginal_at(seller, traded.given(None)), "=", view.marginal_at(buyer, traded.given(None))
        )
        traded, lines = solve_polynomial(Polynomial.of(equation.left - equation.right), traded)
        reason = say(
            "Trade adds to welfare for as long as one more unit is worth more than it costs, so the best quantity {:sym} is where marginal cost equals marginal value.",
            traded,
        )
        self.sheet.step("equate", reason, equation, *lines)
        price = self.price.equal_to(view.marginal_at(buyer, traded))
        quantities = {block: view.quantity(block).equal_to(traded) for block in (seller, buyer)}
        self.sheet.step(
            "quantities", "That much is sold and bought, and either curve gives the price.", *quantities.values(), price
        )
        return price, quantities

    def _principle(self, moving: Sequence[Block]) -> Text:
        if all(block.sign > 0 for block in moving):
            return say(
                "Cost is least when every unit that is free to move has the same marginal cost, {:sym}: otherwise output "
                "could be moved from a dearer unit to a cheaper one. Set each marginal cost equal to {:sym} and solve for the output.",
                self.price, self.price,
            )  # fmt: skip
        return say(
            "Welfare is greatest when one price, {:sym}, equals both the sellers' marginal cost and the buyers' marginal value. "
            "Write each quantity in terms of that price.", self.price,
        )  # fmt: skip

    def _check_held(self) -> None:
        view, lines, verdicts = self.view, [], []
        state_marginal_values(self.sheet, view, self.held)
        for block, quantity in self.held.items():
            confirm(view.quantity(block).given(quantity), view.quantity(block))
            lines.append(view.marginal(block).equal_to(view.marginal_at(block, view.quantity(block))))
            gap = lines[-1].value - self.price.value
            side = "above" if gap > 0 else "below" if gap < 0 else "equal to"
            wish = (
                "has no reason to move"
                if not gap
                else f"would {'produce' if block.sign > 0 else 'buy'} {'less' if gap * block.sign > 0 else 'more'} if it could"
            )
            verdicts.append(
                say(
                    "{:sym} is {} {:sym}, so {} {}, and stays {}.",
                    lines[-1],
                    side,
                    self.price,
                    subject(block),
                    wish,
                    view.limit_words(block),
                )
            )
        if lines:
            self.sheet.step("check-held", "Check that what is held should stay held.", *lines)
            self.sheet.step("stays-held", sentences(verdicts))

    def _by_table(self) -> None:
        view, price, need = self.view, Fraction(self.price.value), Fraction(self.need.value)
        supply, demand = ([block for block in self.movable if block.sign == sign] for sign in (1, -1))
        setters = [block for block in self.free if not block.slope]
        if supply and not any(block.slope for block in supply):
            reason = say("Stack the offers in merit order, cheapest first.")
            tables = [merit_order(view.units, supply, setters, (demand, need) if demand else None)]
            if demand[1:] and not any(block.slope for block in demand):
                reason += say("Stack the bids too, dearest first.")
                tables.append(merit_order(view.units, demand, setters))
            elif sloping := [block for block in demand if block.slope]:
                curves = listing(
                    Relation(view.quantity(b).given(None), "=", view.response(b, self.price.given(None)))
                    for b in sloping
                )
                reason += say("Beside each, put the demand at its price, from {}.", curves)
        else:
            reason = say(
                "Raise the price step by step. Total supply bends wherever a unit starts or reaches a limit, so add up what every unit would produce at each of those prices."
            )
            tables = [schedule(view.units, self.movable, need, price)]
        self.sheet.step("merit-order", reason, *tables)
        self.held = {block: Fraction(view.quantity(block).value) for block in self.movable if block not in self.free}
        if setters:
            self.sheet.step(
                "marginal-block",
                self._marginal_words(setters, supply, demand),
                derive(self.price, view.rate(setters[0].intercept)),
            )
            self._share(setters)
        elif self.free:
            self.sheet.step("bracket", self._bracket_words(bool(demand)) + self._held_words())
            found, quantities = self._equalise(self.free)
            confirm(found, self.price)
            for block, quantity in quantities.items():
                confirm(quantity, view.quantity(block))
        else:
            confirm(self.price.given(sum(b.sign * q for b, q in self.held.items())), self.price.given(need))
            traded = view.power(sum(quantity for block, quantity in self.held.items() if block.sign > 0))
            self.sheet.step(
                "exact-fit",
                say("Supply meets demand at exactly {}, with nothing part-loaded.", traded) + self._held_words(),
            )

    def _marginal_words(self, setters: Sequence[Block], supply: Sequence[Block], demand: Sequence[Block]) -> Text:
        view, price = self.view, setters[0].intercept
        offered, wanted = wanted_at(supply, price), wanted_at(demand, price, Fraction(self.need.value))
        sliding, other, words = (
            (offered, wanted, ("supply", "demand")) if setters[0].sign > 0 else (wanted, offered, ("demand", "supply"))
        )
        reach = say("upwards") if sliding[1] is None else say("to {}", view.power(sliding[1]))
        met = view.power((other[1] if other[1] is not None else other[0]) or 0)
        opening = say(
            "At {}, {} can be anything from {} {}, so it can match the {} of {}.",
            view.rate(price),
            words[0],
            view.power(sliding[0] or 0),
            reach,
            words[1],
            met,
        )
        if other[0] != other[1]:
            opening = say(
                "At {} an offer and a bid have the same price, and supply can match demand. Where trade neither gains nor loses, the rule is to serve as much load as possible, and to use the spot market last.",
                view.rate(price),
            )
        return opening + say(
            "So {} {} marginal, and {} the {}.",
            listing(map(subject, setters)),
            *by_count(setters, "is sets", "are set").split(),
            self._price_word,
        )

    def _bracket_words(self, demand_moves: bool) -> Text:
        view, price = self.view, self.price.value
        target = say("demand") if demand_moves else say("the {} needed", view.power(self.need.value))
        below, above = [b for b in bends(self.movable) if b < price], [b for b in bends(self.movable) if b > price]
        if price in bends(self.movable):
            return say("Supply just meets {} at {}.", target, view.rate(price))
        if below and above:
            return say(
                "Supply falls short of {} at {} and exceeds it at {}, so the price lies between them.",
                target,
                view.rate(below[-1]),
                view.rate(above[0]),
            )
        if below:
            return say("Supply still falls short of {} at {}, so the price is higher.", target, view.rate(below[-1]))
        return say("Supply already exceeds {} at {}, so the price is lower.", target, view.rate(above[0]))

    def _held_words(self) -> Text:
        groups: dict[tuple[str, str], list[Text]] = {}
        for block, quantity in self.held.items():
            full = quantity == block.high
            if block.step:
                continue
            if block.sign > 0:
                words = (
                    ("runs in full", "run in full")
                    if full
                    else ("stays at its minimum", "stay at their minimums")
                    if quantity
                    else ("supplies nothing", "supply nothing")
                )
            else:
                words = ("is served in full", "are served in full") if full else ("takes nothing", "take nothing")
            who = subject(block) if block.name else say("the spot market")
            groups.setdefault(words, []).append(say("{} ({})", who, self.view.power(quantity)) if quantity else who)
        texts = [capitalised(say("{} {}.", listing(names), by_count(names, *words))) for words, names in groups.items()]
        for sign, kind in ((1, "offers"), (-1, "bids")):
            if taken := [b for b, quantity in self.held.items() if b.step and b.sign == sign and quantity == b.high]:
                edge = self.view.rate(sign * max(sign * block.intercept for block in taken))
                texts.append(
                    say(
                        "Steps of {} priced {} {} are accepted in full.", kind, "up to" if sign > 0 else "down to", edge
                    )
                )
        return sentences(texts)

    def _share(self, setters: Sequence[Block]) -> None:
        """The marginal blocks take what the others leave, in proportion to their sizes."""
        view = self.view
        quantities, lines, _ = self._responses([block for block in self.free if block.slope], self.price)
        for block, quantity in quantities.items():
            confirm(view.quantity(block).given(quantity.value), view.quantity(block))
        if lines:
            self.sheet.step("responses", "Each sloping curve gives its quantity at that price.", *lines)
        held = [(block, view.power(quantity)) for block, quantity in self.held.items()]
        taken = [pair for pair in held if pair[0].sign == setters[0].sign and pair[1].value]
        if (
            taken[3:]
            and not any(block.slope for block in self.movable if block.sign == setters[0].sign)
            and not any(b.low for b in self.movable)
        ):
            # The merit order's running total has already added these up.
            held = [
                (taken[0][0], view.power(sum(amount.value for _, amount in taken))),
                *(pair for pair in held if pair not in taken),
            ]
        floors = [(block, view.power(block.low)) for block in setters if setters[1:]]
        rest = self._remainder(setters[0], [*quantities.items(), *held, *floors])
        idle = [
            b for b in self.held if not b.slope and b.intercept == setters[0].intercept and b.sign == setters[0].sign
        ]
        tie = (
            say(
                "{} {} at the same price, but by rule the spot market comes last and a block without limit comes first.",
                listing(map(subject, idle)),
                by_count(idle, "is", "are"),
            )
            if idle
            else Text()
        )
        opening = self._held_words() + capitalised(tie)
        if not setters[1:]:
            self.sheet.step(
                "remainder",
                opening + capitalised(say("{} takes up the balance.", subject(setters[0]))),
                derive(view.quantity(setters[0]), rest),
            )
            return
        left = view.symbol("Q", "tied", unit=view.units.power).equal_to(rest)
        sizes = [view.power(block.size) for block in setters if block.size is not None]
        shares = [
            derive(view.quantity(b), b.low + (left * sizes[n] / total(sizes) if sizes else left / len(setters)))
            for n, b in enumerate(setters)
        ]
        rule = "in proportion to their sizes" if sizes else "equally, as none has a limit"
        above = ", above their minimums," if any(block.low for block in setters) else ""
        reason = say(
            "{} are tied, so any split between them is as good. By rule they share what is left{} {}.",
            listing(map(subject, setters)),
            above,
            rule,
        )
        self.sheet.step("tie", opening + capitalised(reason), left, *shares)


def add_up_steps(sheet: Sheet, view: View, blocks: Sequence[Block]) -> None:
    """The whole quantity of each seller or buyer that has several steps."""
    stepped = dict.fromkeys(
        block.name for block in blocks if block.step and not (block.role == "load" and block.is_pinned)
    )
    sums = [
        derive(view.element(name), total(view.amount(b) for b in view.period.blocks_of(name) if view.quantity(b).value))
        for name in stepped
    ]
    if sums:
        sheet.step("add-steps", "Add up what is accepted from each party's steps.", *sums)

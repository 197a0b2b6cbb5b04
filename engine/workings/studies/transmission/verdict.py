"""What the investor's decision comes to, and how it compares with those of earlier parts."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Number, Symbol
from workings.maths.polynomial import Polynomial
from workings.studies.transmission.best_capacity import capacity_words
from workings.studies.transmission.choice import Candidate, best, largest_tie, net
from workings.studies.transmission.decision import Decision, Side
from workings.studies.transmission.investors import Kind
from workings.studies.transmission.options import Coalition, Investor
from workings.studies.transmission.pieces import F, at


class Built(NamedTuple):
    """A part's choice, as the sheet remembers it."""

    line: Hashable
    investor: Investor
    kind: Kind
    cost: Fraction
    capacity: Symbol
    gap: Symbol | None  # if it was asked for


_NOTHING = Claim(
    "line.nothing",
    "No capacity is worth building: a line of any size would cost {who} at least as much as it brings.",
    when="no capacity does better than none",
)
_NO_FLOW = Claim(
    "line.no_flow",
    "No capacity is worth building, because the line would carry nothing.",
    when="its flow with no limit is zero",
)
_IDLE_GAP = Claim(
    "line.idle_gap",
    "The price gap comes only from the convention for a range of prices, and any capacity would close it.",
    when="there is a gap with no capacity, and none with any",
)
_BEST = Claim("line.best", "The {best} for {who} is {capacity}.", when="no other capacity does better")
_BEST_WITH = Claim(
    "line.best_with",
    "The {best} for {who} is {capacity}, for a {what} of {amount}.",
    when="no other capacity does better, and that is the figure there",
)
_TIED = Claim("line.tied", "A line of {capacity} would do as well.", when="it is larger, and has the same objective")
_TIED_UP_TO = Claim(
    "line.tied_up_to",
    "Any larger line, up to {capacity}, would do as well.",
    when="the objective is the same at every capacity from the chosen one to that",
)
_GAP_JUMPS = Claim(
    "line.gap_jumps",
    "At {capacity} the price gap jumps from {gap} to {after}, so the figures are for a line just short of that.",
    when="those are the gaps just below and just above the capacity",
)
_OTHER_JUMP = Claim(
    "line.price_jumps",
    "A price jumps at {capacity}, so the figures are for a line {side} that.",
    when="a price jumps there",
)
_IN_FULL = Claim("line.in_full", "That is all that the line would carry with no limit.", when="it is")
_KEEPS_GAP = Claim(
    "line.keeps_gap",
    "The owner leaves the line congested on purpose: a larger one would narrow the price gap on all that it carries.",
    when="the gap is positive, and falls with a little more capacity",
)
_LEAVES_CONGESTION = Claim(
    "line.leaves_congestion",
    "Some congestion remains, because removing it would cost more than it saves.",
    when="the line binds, and the full capacity has a lower net benefit",
)
_JUST_PAYS = Claim(
    "line.just_pays",
    "There the price gap equals the cost of capacity, so the rent just pays for the line.",
    when="the gap equals the hourly cost, and the rent equals the cost of the line",
)
_NEGATIVE_INCOME = Claim(
    "line.negative_income",
    "The coalition's net income is negative, but that counts what its loads pay and not what the energy is worth "
    "to them.",
    when="the objective is negative, and the coalition has loads",
)
_THRESHOLD = Claim(
    "line.threshold",
    "The coalition builds {fully} at any cost below {cost}.",
    when="the full capacity is best below that cost, and not above",
)
_NEVER_IN_FULL = Claim(
    "line.never_in_full",
    "However little the line costs, the coalition would not build in full.",
    when="the full capacity is not best at any cost above zero",
)
_COMPARED = Claim(
    "line.compared",
    "The capacity is {more} the {capacity} that is best for {who} in {source}{why}.",
    when="that part chose that capacity for the same line, and this one's compares so",
)
_BY_CONTRAST = Claim(
    "line.by_contrast",
    "By contrast, {choice} is best for {who} in {source}{why}.",
    when="that part chose that capacity for the same line, and just one of the two parts builds nothing",
)
_AT_OTHERS_EXPENSE = Claim(
    "line.at_others_expense",
    ": the extra capacity pays the coalition only at the expense of the rest of the market",
    when="at the same cost, the extra capacity raises the coalition's net income and lowers the surplus of the rest",
)
_TO_PROTECT = Claim(
    "line.to_protect",
    ", where the owner keeps the line small to protect the price gap",
    when="at that part's cost, society would build more and have a smaller gap",
)
_OTHER_COST = Claim("line.other_cost", ", where capacity has a different cost", when="the hourly costs differ")
_RANKED = Claim(
    "line.ranked",
    "Of the three choices, {least}'s is the smallest, at {capacity}, and {most}'s is the largest.",
    when="at the same cost, those two of the three investors chose the least and the most capacity for the line",
)
_CHOSE = Claim("line.chose", "{source}", when="that part chose this row's capacity, with its gap, for the same line")


def built_by(decision: Decision, stems: Collection[str]) -> Built:
    gap = decision.ledger("price_gap") if "price_gap" in stems else None
    cost = Fraction(decision.cost.value)
    return Built(decision.identity, decision.options.investor, decision.kind, cost, decision.capacity, gap)


def verdict(decision: Decision, stems: Collection[str]) -> Iterator[Text]:
    who, side = say(decision.aim.who), decision.side(decision.chosen)
    if "capacity" in stems and not decision.stretches:
        yield _NO_FLOW(decision)
        if "price_gap" in stems and decision.ledger("price_gap").value and not decision.sweep.beyond.gap.terms:
            yield _IDLE_GAP(decision)
    elif "capacity" in stems and not decision.chosen.capacity and side is Side.EXACT:
        yield _NOTHING(decision, who=who)
    elif "capacity" in stems:
        tie = largest_tie(decision.pieces, Fraction(decision.cost.value))
        yield _choice(decision, stems, is_tied=tie is not None)
        yield from _reasons(decision, stems) if side is Side.EXACT else [_jump(decision, side)]
        if tie:
            yield _tied(decision, tie)
        if "objective" in stems and _is_negative_by_its_loads(decision):
            yield _NEGATIVE_INCOME(decision)
    if "threshold_cost" in stems:
        threshold = decision.ledger("threshold_cost")
        last = decision.pieces[-1]
        fully = say(
            "to just short of the uncongested flow" if decision.is_a_limit(Candidate(last, last.high)) else "in full"
        )
        yield _THRESHOLD(decision, fully=fully, cost=threshold) if threshold.value > 0 else _NEVER_IN_FULL(decision)


def _choice(decision: Decision, stems: Collection[str], is_tied: bool) -> Text:
    which = say("smallest of the best capacities" if is_tied else "best capacity")
    who, capacity = say(decision.aim.who), capacity_words(decision, decision.chosen)
    stem = next((stem for stem in ("gain", "objective", "rent") if stem in stems), None)
    if stem is None:
        return _BEST(decision, best=which, who=who, capacity=capacity)
    what = say("gain" if stem == "gain" else decision.ledger.topics[stem].words)
    return _BEST_WITH((decision, stem), best=which, who=who, capacity=capacity, what=what, amount=decision.ledger(stem))


def _tied(decision: Decision, tie: Candidate) -> Text:
    cost, low = Fraction(decision.cost.value), decision.chosen.capacity
    top = Polynomial.constant(decision.chosen.benefit - cost * low)
    between = (piece for piece in decision.stretches if piece.high > low and piece.low < tie.capacity)
    is_level = not any((net(piece, cost) - top).terms for piece in between)
    return (_TIED_UP_TO if is_level else _TIED)((decision, tie), capacity=capacity_words(decision, tie))


def _jump(decision: Decision, side: Side) -> Text:
    gap, capacity = decision.ledger("price_gap"), decision.chosen.capacity
    after = decision.after(capacity)
    if side is Side.SHORT and after and at(after.gap, capacity) != gap.value:
        return _GAP_JUMPS(
            decision, capacity=decision.capacity, gap=gap, after=Number(at(after.gap, capacity), gap.unit)
        )
    return _OTHER_JUMP(
        (decision, decision.chosen),
        capacity=decision.capacity,
        side=say("just short of" if side is Side.SHORT else "just over"),
    )


def _reasons(decision: Decision, stems: Collection[str]) -> Iterator[Text]:
    ledger, capacity = decision.ledger, decision.chosen.capacity
    after, last = decision.after(capacity), decision.pieces[-1]
    if capacity == decision.full.value or after is None:
        yield _IN_FULL(decision)
    elif decision.kind is Kind.MERCHANT:
        if ledger("price_gap").value > 0 > at(after.gap.derivative(F.name), capacity):
            yield _KEEPS_GAP(decision)
    elif decision.kind is Kind.REGULATED:
        is_at_cost = "price_gap" in stems and ledger("price_gap").value == decision.cost.value
        if is_at_cost and ledger("rent").value == ledger("line_cost").value > 0:
            yield _JUST_PAYS(decision)
        elif at(last.benefit, last.high) - decision.cost.value * last.high < ledger("objective").value:
            yield _LEAVES_CONGESTION(decision)


def _is_negative_by_its_loads(decision: Decision) -> bool:
    investor = decision.options.investor
    return isinstance(investor, Coalition) and bool(investor.loads) and decision.ledger("objective").value < 0


def _counts_all_its_surplus(decision: Decision) -> bool:
    """Whether it is a coalition whose loads are all fixed, so that what their energy is worth does not change."""
    investor = decision.options.investor
    if not isinstance(investor, Coalition):
        return False
    return not any(block.name in investor.loads for view in decision.sweep.closed.views for block in view.period.blocks)


def compared(decision: Decision, earlier: Built, source: Source) -> Text:
    mine, theirs, about = decision.capacity.value, earlier.capacity.value, (decision, earlier, source)
    more = say("the same as")
    if mine != theirs:
        more = say("more than" if mine > theirs else "less than")
    why = _OTHER_COST(about) if earlier.cost != decision.cost.value else Text()
    if (decision.kind, earlier.kind) == (Kind.REGULATED, Kind.MERCHANT) and mine > theirs > 0 and earlier.gap:
        piece, ideal = best(decision.pieces, earlier.cost)
        if ideal > theirs and at(piece.gap, ideal) < earlier.gap.value:
            why = _TO_PROTECT(about)
    if earlier.kind is Kind.REGULATED and mine > theirs and not why and _counts_all_its_surplus(decision):
        why = _AT_OTHERS_EXPENSE(about)
    who = (
        say("the other coalition")
        if earlier.kind is decision.kind is Kind.COALITION and earlier.investor != decision.options.investor
        else say(earlier.kind.value.who)
    )
    if not (mine and theirs):
        choice = earlier.capacity if theirs else say("building nothing")
        return _BY_CONTRAST(about, choice=choice, who=who, source=source, why=why)
    return _COMPARED(about, more=more, capacity=earlier.capacity, who=who, source=source, why=why)


def ranked(earlier: Mapping[Built, Source], own: Built) -> Text:
    """Empty unless each kind of investor has chosen once, at the same cost, and no two alike."""
    choices = sorted([*earlier, own], key=lambda each: each.capacity.value)
    kinds, sizes = {each.kind for each in choices}, {each.capacity.value for each in choices}
    if not len(choices) == len(kinds) == len(sizes) == len(Kind) or any(each.cost != own.cost for each in choices):
        return Text()
    least, most = (say(each.kind.value.who) for each in (choices[0], choices[-1]))
    return _RANKED((earlier, own), least=least, capacity=choices[0].capacity, most=most)


def tabulate_choices(sheet: Sheet, decision: Decision, earlier: Mapping[Built, Source], own: Built) -> None:
    units, costs_differ = decision.units, len({each.cost for each in (*earlier, own)}) > 1

    def row(built: Built, where: Text) -> list[Text | Number | Symbol | None]:
        cost = Number(built.cost, units.price) if costs_differ else None
        return [capitalised(say(built.kind.value.who)), where, cost, built.capacity, built.gap]

    rows = [row(built, _CHOSE((decision, built, source), source=source)) for built, source in earlier.items()]
    head = [
        "Best for",
        "Found in",
        headed("Cost", units.price),
        headed("Capacity", units.power),
        headed("Price gap", units.price),
    ]
    sheet.conclusion(
        "investors",
        "Set the choices side by side.",
        table(head, [*rows, row(own, say("this part"))]),
        aim="Compare the investors' choices",
    )

"""Who gains and who loses between two parts, with each party measured in the same way in both."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Worked, headed, left_out, table
from workings.derivation.text import Text, Words, capitalised, joined, plain, say
from workings.maths.expr import Expr, Number, Symbol, figure, lift, magnitude, size_of, symbol, total
from workings.solution.compare import CHANGE
from workings.solution.solved import SolvedPart
from workings.studies.base import LOAN, Outcome, Stake
from workings.studies.worked_results import call_in_loans

# A part that names the changes that it wants has the table only if one of them is of these kinds.
_OF_GAINS = {
    "welfare",
    "profit",
    "owner_profit",
    "producer_surplus",
    "consumer_surplus",
    "bus_surplus",
    "payment",
    "net",
}
_PHYSICAL = ("output", "demand", "price")
_MOST_NAMED = 4
_NEGLIGIBLE = 1e-6

_GAINS = Claim("gains.gains", "{party} gains {amount}", when="the party is left with that much more than before")
_LOSES = Claim("gains.loses", "{party} loses {amount}", when="the party is left with that much less than before")
_GONE = Claim(
    "gains.gone",
    "{party} (no longer present) loses its profit of {amount}",
    when="the party made that profit in the earlier part, and is not in this one",
)
_SIDE_GAINS = Claim("gains.side-gains", "{party} together gain {amount}", when="their gains add up to that")
_SIDE_LOSES = Claim("gains.side-loses", "{party} together lose {amount}", when="their losses add up to that")
_LIKEWISE = Claim(
    "gains.likewise",
    "{parties} {fare} too",
    when="each of them gains, or each loses, as the party named before them does",
)
_PAYS = Claim(
    "gains.pays",
    "{party} pays {amount} {more}, for a different amount",
    when="its bill has changed by that much, and so has what it takes",
)
_OTHER_BILLS = Claim(
    "gains.other-bills", "other loads' bills change too", when="each of these pays a different sum than before"
)
_NOBODY = Claim("gains.nobody", "nobody gains or loses", when="every party is left with what it had")
_UNVALUED = Claim(
    "gains.unvalued",
    "No gain can be given for {parties}, since a fixed load has no stated value and the amount taken has changed.",
    when="each has a load that is fixed in one of the parts, and whose demand differs between them",
)
_NO_ROW = Claim(
    "gains.no-row",
    "{parties} {parties:has|have} no row, as {parties:its|their} profit is zero in both parts{here}.",
    when="each of these units has no profit in either part",
)
_TOTAL = Claim(
    "gains.total",
    "Total",
    when="the gains add up to the change in the value of what is consumed, less that in the real cost of supply",
)


class Side(StrEnum):
    SELLERS = "sellers"
    BUYERS = "buyers"


_SIDES = {"profit": Side.SELLERS, "owner_profit": Side.SELLERS, "payment": Side.BUYERS, "consumer_surplus": Side.BUYERS}


def _party(name: str, opens_sentence: bool = False) -> Text:
    """One of ours, such as `the government`, is words and not a name."""
    if not isinstance(name, Words):
        return party(name)
    return capitalised(plain(name)) if opens_sentence else plain(name)


class _Row(NamedTuple):
    stake: Stake
    change: Entry
    now: Entry | None
    before: Entry | None  # as it is borrowed
    is_known: bool  # false if a payment buys a different amount of something with no stated value

    @property
    def stem(self) -> str:
        return self.change.stem.removeprefix(CHANGE)

    def is_worth_working(self, entry: Entry) -> bool:
        """A tax that is not levied, or the rent of lines that are not congested, is plainly nothing."""
        return bool(entry.symbol.value) or not isinstance(self.stake.party, Words)

    @property
    def gain(self) -> Symbol:
        change = self.change.symbol
        if self.stake.sign > 0:
            return change
        now, before = (entry.symbol if entry else lift(0) for entry in (self.now, self.before))
        return symbol("Gain", self.stake.party, unit=change.unit).equal_to(before - now)


@dataclass(frozen=True)
class Gains:
    outcome: Outcome
    label: str  # of the earlier part
    rows: Sequence[_Row]
    nils: Sequence[Entry]  # of parties with no row, whose cells would be blank beside figures that were asked for
    idle: Sequence[Entry]  # the profits of units that run in this part, and have no row

    @staticmethod
    def of(part: SolvedPart) -> "Gains":
        """With no rows if the part does not ask who gains, or if the two parts have no money to compare."""
        assert part.outcome is not None
        assert part.compared_with is not None
        outcome, earlier = part.outcome, part.compared_with.outcome
        changes = {entry.stem.removeprefix(CHANGE) for entry in part.asked if entry.stem.startswith(CHANGE)}
        # Only the table sets a merged firm's profit beside what its units made before.
        is_merged = earlier and any(
            e.stem == "owner_profit" and e.key not in earlier.ledger.entries for e in part.asked
        )
        is_wanted = not (outcome.has_find and changes) or bool(changes & _OF_GAINS) or is_merged
        rows = _rows(outcome, earlier) if earlier and is_wanted else []
        kept = [row for row in rows if any(entry and entry.symbol.value for entry in (row.now, row.before))]
        stems, asked = {row.stem for row in kept}, {entry.key for entry in part.asked}
        asked |= {used.key for entry in part.asked for used in outcome.ledger.inputs(entry)}  # as for a total
        nils = [
            row.now
            for row in rows
            if row.now and row.now.name and not row.now.symbol.value and row.stem in stems
            if any(used.key in asked for used in outcome.ledger.inputs(row.now))
        ]
        idle = [
            row.now
            for row in rows
            if row.now and row.before and row.stem == "profit" and row not in kept
            if (output := outcome.ledger.get("output", row.now.name)) and output.value
        ]
        return Gains(outcome, part.compared_with.question.label, kept, nils, idle)

    @property
    def _tabulated(self) -> Sequence[_Row]:
        """None if no quantity, price or sum of money has changed, as when a new limit does not bind."""
        ledger = self.outcome.ledger
        moves = [entry for stem in _PHYSICAL for entry in ledger.select(CHANGE + stem)]
        changes = [*moves, *(row.change for row in self.rows)]
        return () if moves and not any(entry.symbol.value for entry in changes) else self.rows

    @property
    def _is_unchanged(self) -> bool:
        return all(row.is_known and not row.change.symbol.value for row in self.rows)

    @property
    def inputs(self) -> list[Entry]:
        """This part's own figures for the table."""
        own = [row.now for row in self._tabulated if row.now and row.is_worth_working(row.now)]
        return [*own, *self.nils] if own else []

    @property
    def loans(self) -> list[Entry]:
        """The earlier part's."""
        return [row.before for row in self._tabulated if row.before and row.is_worth_working(row.before)]

    def apart_from(self, asked: Sequence[Entry]) -> list[Entry]:
        """The results that the table does not work out."""
        shown = {id(row.change.symbol) for row in self._tabulated[:MOST_ROWS] if row.stake.sign > 0}
        return [entry for entry in asked if self._is_unchanged or id(entry.symbol) not in shown]

    @property
    def whole(self) -> Symbol | None:
        """The table's total, if it has one."""
        if not all(row.is_known for row in self.rows) or not 1 < len(self._tabulated) <= MOST_ROWS:
            return None
        return symbol("Gain", unit=self.rows[0].change.symbol.unit).equal_to(total(row.gain for row in self.rows))

    def show(self, sheet: Sheet) -> None:
        if not self._tabulated:
            return
        cited = call_in_loans(sheet, self.outcome, self.loans)
        unit = self.rows[0].change.symbol.unit
        head = ["Party", "Measure", *(headed(words, unit) for words in (f"Part {self.label}", "Now", "Gain"))]
        rows = [self._cells(row) for row in self.rows[:MOST_ROWS]]
        if self._is_unchanged:  # a column of gains would be all noughts
            alike = table(head[:-1], [row[:-1] for row in rows], caption=left_out(len(self.rows)))
            words = joined([cited, say("Set each party's figure beside what it was before.")])
            sheet.calculation("gains", words, alike, aim="Find who gains and who loses")
            return
        unknown = list(dict.fromkeys(row.stake.party for row in self.rows if not row.is_known))
        if (whole := self.whole) is not None:
            rows.append([_TOTAL(whole), None, None, None, Worked(whole, is_bare=True)])
        reason = say("A party's gain is its figure now less its figure before.")
        if any(row.stake.sign < 0 for row in self.rows):
            reason = say("A party's gain is its figure now less its figure before, or the reverse for what it pays.")
        if 0 < len(self.idle) <= _MOST_NAMED:
            # Naming a zero that has been worked keeps its working in print.
            worked = [entry.symbol for entry in self.idle if entry in self.nils]
            here = say(" (here {worked:eq})", worked=worked) if worked else Text()
            reason += _NO_ROW(self.idle, parties=[party(entry.name) for entry in self.idle], here=here)
        if 0 < len(unknown) <= _MOST_NAMED:
            reason += _UNVALUED(unknown, parties=[_party(name) for name in unknown])
        sheet.calculation(
            "gains",
            joined([cited, reason]),
            table(head, rows, caption=left_out(len(self.rows))),
            aim="Find who gains and who loses",
        )
        if sums := self._party_sums():
            sheet.calculation("gains/party", "Add up each party's rows.", *sums, aim="Find who gains and who loses")

    def _party_sums(self) -> list[Symbol]:
        """The gains that the closing words quote, but that no one row of the table shows."""
        gains = _summed(self.rows, lambda row: row.stake.party)
        if len(gains) > _MOST_NAMED or len(self.rows) > MOST_ROWS:
            return []
        rows = Counter(row.stake.party for row in self.rows if row.gain.value)
        return [gain for name, gain in gains.items() if rows[name] > 1]

    def _cells(self, row: _Row) -> list[Text | Expr | Worked | str | None]:
        earlier = self.outcome.earlier
        assert earlier is not None
        stem, nothing = row.stem, Number(lift(0).value, row.change.symbol.unit)
        topic = self.outcome.ledger.topics.get(stem) or earlier.ledger.topics[stem]
        measure = plain(Words(topic.words))
        if stem == "profit" and row.change.name != row.stake.party:
            measure = say("{measure} of {unit}", measure=measure, unit=party(row.change.name))
        return [
            _party(row.stake.party, opens_sentence=True),
            measure,
            *(entry.symbol if entry else nothing for entry in (row.before, row.now)),
            Worked(row.gain, is_bare=True) if row.is_known else "–",
        ]

    def fates(self) -> list[Text]:
        """Who gains or loses how much, the winners first. Many parties are taken together, as sellers and buyers."""
        gains = _summed(self.rows, lambda row: row.stake.party)
        bills = _bills([row for row in self.rows if not row.is_known and row.change.symbol.value])
        if not gains and not bills:
            return [_NOBODY(None)] if self.rows and all(row.is_known for row in self.rows) else []
        if len(gains) <= _MOST_NAMED:
            stays = {row.stake.party for row in self.rows if row.now or row.stem != "profit"}
            fates = [
                _fate(_GAINS, _LOSES if name in stays else _GONE, name, _party(name), gain)
                for name, gain in gains.items()
            ]
            return fates + bills
        if any(row.stem not in _SIDES and not isinstance(row.stake.party, Words) for row in self.rows):
            return []
        # A side with a gain that is not known has no total. Its parties are named, or the account would be one-sided.
        open_sides = {_side(row) for row in self.rows if not row.is_known}
        apart = [row for row in self.rows if _side(row) in open_sides and row.change.symbol.value]
        rows = Counter(row.stake.party for row in self.rows)
        if len(apart) > _MOST_NAMED or any(rows[row.stake.party] > 1 for row in apart):
            return []
        groups = _summed(self.rows, lambda row: row.stake.party if _side(row) in open_sides else _side(row))
        fates = [
            self._side_fate(name, gain) if isinstance(name, Side) else _fate(_GAINS, _LOSES, name, _party(name), gain)
            for name, gain in groups.items()
        ]
        return fates + bills

    def _side_fate(self, side: Side, gain: Symbol) -> Text:
        """With the member that goes furthest the other way, whom the total would hide, and any that go with it."""
        fate = _fate(_SIDE_GAINS, _SIDE_LOSES, side, plain(Words(side)), gain)
        rows = Counter(row.stake.party for row in self.rows)
        alone = [row for row in self.rows[:MOST_ROWS] if _side(row) is side and rows[row.stake.party] == 1]
        gains = _summed(alone, lambda row: row.stake.party)
        against = {name: own for name, own in gains.items() if own.value * gain.value < 0}
        if not against:
            return fate
        name = max(against, key=lambda each: magnitude(against[each].value))
        odd = _fate(_GAINS, _LOSES, name, _party(name), against[name])
        elsewhere = {name, *(row.stake.party for row in self.rows if _side(row) is not side)}
        rest = _summed([row for row in self.rows if row.stake.party not in elsewhere], lambda row: row.stake.party)
        if others := [each for each, own in rest.items() if own.value * gain.value < 0]:
            odd = say("{odd}, and {others}", odd=odd, others=_likewise(others, is_gain=gain.value < 0))
        return say("{fate} (though {odd})", fate=fate, odd=odd)


def _side(row: _Row) -> str:
    return _SIDES.get(row.stem, row.stake.party)


def _summed(rows: Sequence[_Row], group_of: Callable[[_Row], str]) -> dict[str, Symbol]:
    """Each group's gain, from the greatest down, where it is known and is not zero."""
    groups: dict[str, list[_Row]] = {}
    for row in rows:
        groups.setdefault(group_of(row), []).append(row)
    gains = [(name, _sum_of(name, own)) for name, own in groups.items() if all(row.is_known for row in own)]
    return {
        name: gain
        for name, gain in sorted(gains, key=lambda pair: -pair[1].value)
        if magnitude(gain.value) > _NEGLIGIBLE
    }


def _sum_of(name: str, rows: Sequence[_Row]) -> Symbol:
    first, moved = rows[0].gain, [row.gain for row in rows if row.gain.value]
    if len(moved) > 1:
        return symbol("Gain", name, unit=first.unit).equal_to(total(map(figure, moved)))
    return first.trial(total(row.gain for row in rows))


def _fate(gains: Claim, loses: Claim, name: str, words: Text, gain: Symbol) -> Text:
    return (gains if gain.value > 0 else loses)(name, party=words, amount=size_of(gain))


def _likewise(names: Sequence[str], is_gain: bool) -> Text:
    parties = [_party(name) for name in names] if len(names) < _MOST_NAMED else [say("others")]
    fare = ("gain" if is_gain else "lose") + ("s" if len(names) == 1 else "")
    return _LIKEWISE((names, is_gain), parties=parties, fare=Words(fare))


def _bills(rows: Sequence[_Row]) -> list[Text]:
    """Never left out, or the others' gains would seem to come from nowhere. Of many, the one that changes most."""
    if len(rows) <= _MOST_NAMED:
        return list(map(_bill, rows))
    most = max(rows, key=lambda row: magnitude(row.change.symbol.value))
    return [_bill(most), _OTHER_BILLS([row.change.name for row in rows if row is not most])]


def _bill(row: _Row) -> Text:
    change = row.change.symbol
    more = Words("more" if change.value > 0 else "less")
    return _PAYS(row.change.name, party=party(row.change.name), amount=size_of(change), more=more)


def _rows(outcome: Outcome, earlier: Outcome) -> list[_Row]:
    ours, theirs, ledger = outcome.stakes(earlier), earlier.stakes(outcome), outcome.ledger
    if not ours or not theirs or outcome.gains_unit != earlier.gains_unit:
        return []
    ours_by_key, theirs_by_key = ({stake.key: stake for stake in stakes} for stakes in (ours, theirs))
    rows = []
    for key, stake in (ours_by_key | theirs_by_key).items():
        change = ledger.entries.get(CHANGE + key)
        if change is None or ours_by_key.get(key, stake).party != stake.party:
            return []  # the two do not measure this party alike
        rows.append(_row(outcome, stake, change))
    return rows


def _row(outcome: Outcome, stake: Stake, change: Entry) -> _Row:
    ledger = outcome.ledger
    loans = (entry for entry in ledger.inputs(change) if entry.stem == LOAN)
    before = next((entry for entry in loans if outcome.loans[entry.name].lender is outcome.earlier), None)
    bought = ledger.entries.get(CHANGE + stake.bought) if stake.bought else None
    is_known = bought is None or magnitude(bought.symbol.value) <= _NEGLIGIBLE
    return _Row(stake, change, ledger.entries.get(stake.key), before, is_known)

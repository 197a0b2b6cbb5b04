"""The results that moved, and who gains by it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.ledger import split_key
from workings.diff.version import Version
from workings.maths.expr import Symbol, Value
from workings.maths.units import PLAIN, Unit

Results = Mapping[str, Mapping[str, Symbol]]
# Relative and absolute. Exact fractions have no noise, save where they stand in for a root.
_EXACT_NOISE, _FLOAT_NOISE = (1e-12, 1e-12), (1e-7, 1e-6)
# The stems that came after the first release of format 1, so that a file of results may lack them. This is history:
# it cannot be asked of an outcome, since both sides may be files.
_LATER_STEMS = (
    "max_multiplier",
    "min_multiplier",
    "angle",
    "energy_component",
    "congestion_component",
    "loss_component",
)
_LATER_TOTALS = ("average_cost",)  # each generator's own was always saved


@dataclass(frozen=True)
class ResultChange:
    part: str
    key: str
    old: Value | None
    new: Value | None
    unit: Unit = PLAIN
    is_asked: bool = False
    is_echo: bool = False  # another key for a quantity already given, such as the total of one thing

    @property
    def difference(self) -> Value | None:
        return None if self.old is None or self.new is None else self.new - self.old


class Gain(NamedTuple):
    part: str
    party: str
    old: Value
    new: Value
    unit: Unit


def differ(old: Value | None, new: Value | None) -> bool:
    if old is None or new is None:
        return old is not new
    relative, absolute = _EXACT_NOISE if isinstance(old, Fraction) and isinstance(new, Fraction) else _FLOAT_NOISE
    return abs(float(new - old)) > absolute + relative * max(abs(float(old)), abs(float(new)))


def changed_results(old: Results, new: Results, asked: Collection[tuple[str, str]]) -> Iterator[ResultChange]:
    for part in _merged(old, new):
        before, after = old.get(part, {}), new.get(part, {})
        stems: dict[tuple[int, int], str] = {}
        for key in _merged(before, after):
            symbols = before.get(key), after.get(key)
            was, now = (symbol.value if symbol else None for symbol in symbols)
            if differ(was, now):
                units = {symbol.unit for symbol in symbols if symbol} - {PLAIN}
                unit = units.pop() if len(units) == 1 else PLAIN
                stem, quantity = key.rpartition(".")[0], (id(symbols[0]), id(symbols[1]))
                is_echo = stems.setdefault(quantity, stem) not in (stem, "")
                if key.startswith("owner_") and (own := after.get(key.removeprefix("owner_"))):
                    is_echo |= own.value == now
                yield ResultChange(part, key, was, now, unit, (part, key) in asked, is_echo)


def is_only_unsaved(change: ResultChange) -> bool:
    """Whether it may be missing from one side only because that was saved by an earlier release."""
    stem, name, _ = split_key(change.key.removeprefix("change."))
    return change.difference is None and (stem in _LATER_STEMS or (stem in _LATER_TOTALS and not name))


def _merged(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    """Every key of both, in the order of the fuller one."""
    return list({**old, **new} if len(old) > len(new) else {**new, **old})


def changed_gains(old: Version, new: Version) -> Iterator[Gain]:
    for part_id, part in new.parts.items():
        before, after = old.parts[part_id].outcome if part_id in old.parts else None, part.outcome
        if before and after and not part.sweep and before.gains_unit == after.gains_unit:
            was, now = before.gains(after), after.gains(before)
            if not was or not now:
                continue
            for party in _merged(was, now):
                amounts = was.get(party, Fraction(0)), now.get(party, Fraction(0))
                if differ(*amounts):
                    yield Gain(part_id, party, *amounts, after.gains_unit)

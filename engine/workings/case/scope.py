"""What the names in a formula stand for: parameters, and the results of earlier parts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from workings.errors import nearest, suggest
from workings.maths.expr import Expr, Name, Number, Symbol, symbols_in
from workings.maths.parser import Vocabulary, checked_value, parse_amount
from workings.maths.units import PLAIN, Unit, Units

_LONGEST_CHAIN = 12
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(\.\d{1,20})?")
_MONEY_FIRST = re.compile(r"([-−]?)([^-−\d\s.]{1,9}(?:(?<=\w)\.)?) ?([-−]?\d[\d.,]*|\.\d+) ?((?:/| ?per ).*)?")
# No subtraction is typed with a dash and no spaces. With a hyphen it may be one, and gets a warning.
_RANGE = re.compile(r"[$£€₹]?(\d+(?:\.\d+)?)(?:[–—‒]| ?(?: to |\.\.\.?|…|~) ?)[$£€₹]?(\d+(?:\.\d+)?)(?:/[kMG]Wh)?")
_NO_LIMIT = ("unlimited", "infinite", "infinity", "inf", ".inf", "∞", "none", "no limit")
# A number with a word before or after it, as a unit would stand.
_LIKE_A_UNIT = re.compile(r"-?(?:([^-+(\d\s.]+\.?) ?)?\d[\d.]* ?([^-+*/^()%,\d\s.]+\.?)?((?: ?/ ?| per )[^\W\d]+)*")


class NotYetKnown(ValueError):
    """A formula needs the result of a part that has not been solved."""


@dataclass
class Scope:
    units: Units = field(default_factory=Units)
    # Each parameter's definitions, the latest last, so that `load: 1.1 * load` can see the one before.
    parameters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The earlier parts; None stands for one that is not solved.
    results: Mapping[str, Mapping[str, Symbol] | None] = field(default_factory=dict)
    extra: Mapping[str, Expr] = field(default_factory=dict)
    # Where a value is a list with one for each period: the periods' names, and the position of the one being read.
    periods: Sequence[str] = ()
    period: int = 0
    # The results that formulas have used, by (part, key), and the numbers worked out from them, by their text.
    cited: dict[tuple[str, str], Symbol] = field(default_factory=dict)
    derived: dict[str, Symbol] = field(default_factory=dict)
    field_units: dict[str, str] = field(default_factory=dict)
    faulty: frozenset[str] = frozenset()  # parameters whose own problems have been reported
    labels: Mapping[str, str] = field(default_factory=dict)  # of the parts, by id
    _values: dict[tuple[str, int], Symbol] = field(default_factory=dict)
    _percentages: set[Expr] = field(default_factory=set)  # the parameters that are a bare percentage
    _open: list[tuple[str, int]] = field(default_factory=list)

    @property
    def part_ids(self) -> list[str]:
        return list(self.results)

    def named(self, name: str) -> Expr:
        if name in self.extra:
            return self.extra[name]
        if name in self.faulty:
            raise NotYetKnown(name)
        if name not in self.parameters:
            raise ValueError(f"{name} is not a parameter; {suggest(name, [*self.parameters, *self.extra])}")
        refers_to_itself = bool(self._open) and self._open[-1][0] == name
        version = (name, (self._open[-1][1] if refers_to_itself else len(self.parameters[name])) - 1)
        if version[1] < 0 or version in self._open:
            circle = " → ".join([*(opened for opened, _ in self._open), name])
            raise ValueError(f"these parameters are defined in a circle: {circle}; give one of them a number")
        if len(self._open) > _LONGEST_CHAIN:
            raise ValueError(f"parameters may refer to each other at most {_LONGEST_CHAIN} deep")
        if version not in self._values:
            self._open.append(version)
            try:
                self._values[version] = self._parameter(name, self.parameters[name][version[1]])
            finally:
                self._open.pop()
        return self._values[version]

    def _parameter(self, name: str, text: str) -> Symbol:
        formula, written = self.split_unit(text)
        _refuse_range(formula)
        (tree, is_percentage), unit = parse_amount(formula, self, self._percentages), self.units.named(written)
        for own in (self.units.power, self.units.energy, self.units.price, self.units.money, self.units.money_rate):
            if written and (factor := self.units.factor(written, own.text)):
                tree, unit = tree * factor, own
        value = self._noted(text, Symbol(Name(name), checked_value(tree), unit, tree))
        if is_percentage and not written:
            self._percentages.add(value)
        return value

    def unit_written_for(self, parameter: str) -> str:
        return self.split_unit(self.parameters[parameter][-1])[1]

    def result(self, part: str, key: str) -> Expr:
        if part not in self.results:
            raise ValueError(f"{part} is not an earlier part; {suggest(part, self.results)}")
        results = self.results[part]
        if results is None:
            raise NotYetKnown(part)
        if key not in results:
            raise ValueError(f"part {part} has no result {key}; {suggest(key, results)}")
        return self.cited.setdefault((part, key), results[key].given(results[key].value).marked(self.label_of(part)))

    def label_of(self, part: str) -> str:
        return self.labels.get(part) or f"({part})"

    def split_unit(self, text: str) -> tuple[str, str]:
        """A number's formula, and the unit written after it or the currency sign written before it."""
        if _PLAIN_NUMBER.fullmatch(text):
            return text, ""
        text = " ".join(text.split())
        money = _MONEY_FIRST.fullmatch(text)
        if money and self.units.is_currency(money[2]) and not self._starts_with_name(text.lstrip("-−")):
            return money[1] + money[3], money[2] + re.sub("^ ?per", " per", money[4] or "")
        for gap in re.finditer(r"(?<=[\w.)\]]) |(?<=[\d)])(?=[^\d.\s])", text[:200]):
            written = text[gap.end() :]
            is_name = written.split("/")[0].strip() in (*self.parameters, *self.extra)
            if written != "%" and not is_name and self.units.is_unit(written):
                return text[: gap.start()], written
        return text, ""

    def _starts_with_name(self, text: str) -> bool:
        word = re.match(r"\w*", text)
        return word is not None and (word[0] in self.parameters or word[0] in self.extra)

    def amount(self, formula: str, wanted: str, vocabulary: Vocabulary) -> Expr:
        """The tree of a formula whose value is in the unit `wanted`. Raises ValueError for what would be misread."""
        _refuse_range(formula)
        fix = f"give it in {wanted}, or as a product such as 30% * 200"
        try:
            tree, is_percentage = parse_amount(formula, vocabulary, self._percentages)
        except NotYetKnown:
            raise
        except ValueError as error:
            if formula.lower() in _NO_LIMIT and formula not in self.parameters:
                raise ValueError(f"{formula} is not a number; for no limit, leave the key out or write null") from None
            if wanted and re.match(r"[\d.]+ ?% ?(?:of\b|[kMG]Wh?$)", formula):
                raise ValueError(f"{formula} is not a formula; {fix}") from None
            raise ValueError(self._unknown_unit(formula, wanted) or error) from None
        if is_percentage and wanted:
            raise ValueError(f"{formula} does not say what the percentage is of; {fix}")
        return tree

    def _unknown_unit(self, formula: str, wanted: str) -> str | None:
        """The message for a number whose word seems to be a unit, and not a misspelt parameter."""
        match = _LIKE_A_UNIT.fullmatch(formula)
        word = match and (match[1] or match[2])
        if not match or not word or not wanted or nearest(word, [*self.parameters, *self.extra]):
            return None
        is_like_a_name = word.isalpha() and not match[3] and (match[1] or len(word) == 1)  # as in G1, or 2 x
        if self.units.is_unit(word) or is_like_a_name:
            return None
        is_money = self.units.currency in wanted and (match[3] or not word.isalpha())
        fix = f"give it in {wanted}" + (f", or set currency: {word}" if is_money else "")
        return f"{word} is not a parameter or a known unit; {fix}"

    def unit_of_field(self, path: str) -> str:
        """The unit of a field or parameter that has been read."""
        # In a table of figures by name, such as `limits`, the table is the field.
        return self.field_units.get(path.rpartition(".")[2], self.field_units.get(path.partition(".")[0], ""))

    def number(self, text: str, pattern: str = "", name: str = "") -> Fraction:
        """The value of a number or formula in the unit `pattern`, which is written with `$` and `MW`."""
        wanted = self.field_units[name] = self.units.spell(pattern)
        if _PLAIN_NUMBER.fullmatch(text):
            whole, _, decimals = text.partition(".")
            return Fraction(int(whole + decimals), 10 ** len(decimals))
        if text in self.parameters and wanted:
            self.field_units[text] = wanted
        formula, written = self.split_unit(text)
        tree = self.amount(formula, "" if written else wanted, self)
        if not written and isinstance(tree, Symbol) and not tree.name.sup and self.units.is_unit(tree.unit.text):
            written = tree.unit.text
        if written:
            factor = self.units.factor(written, wanted)
            if factor is None:
                raise ValueError(self.units.mismatch(written, wanted))
            tree = tree * Number(factor)
        unit: Unit = self.units.named(wanted) if wanted else PLAIN
        return Fraction(self._noted(text, Symbol(Name(name), checked_value(tree), unit, tree)).value)

    def _noted(self, text: str, value: Symbol) -> Symbol:
        if value.definition is not None and self.uses_results(value.definition):
            self.derived[text] = value
        return value

    def uses_results(self, tree: Expr) -> bool:
        return any(leaf.name.sup or leaf in self.derived.values() for leaf in symbols_in(tree))


def _refuse_range(formula: str) -> None:
    ends = _RANGE.fullmatch(formula)
    if ends and float(ends[1]) < float(ends[2]):
        fix = f"give one number, or try several with sweep or choose, as in {{from: {ends[1]}, to: {ends[2]}}}"
        raise ValueError(f"{formula} is a range; {fix}")

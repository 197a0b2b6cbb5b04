"""Fills the {{ placeholders }} in an author's prose."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from pydantic import BaseModel

from workings.case.schema.demand import ConstantElasticity
from workings.case.schema.fields import Curve
from workings.case.schema.scenario import Scenario
from workings.case.scope import NotYetKnown, Scope
from workings.case.source.tree import place_of
from workings.errors import CaseError, Problem, suggest
from workings.maths.expr import Expr, Number, Symbol
from workings.maths.parser import checked_value, parse_formula
from workings.maths.rounding import NARROW_SPACE, brief, fixed, in_full, round_half_away, separated

# An opening $ follows no digit and leads no space or slash; a closing $ follows no space and leads no digit.
MATHS = re.compile(
    r"\$\$(?P<display>[^$]+)\$\$|(?<![\d$])\$(?![\s/,.;:)])(?P<inline>(?:\\.|[^$\\])+)(?<![\s(])\$(?!\d)"
)
PLACEHOLDER = re.compile(r"\{\{(?![^{}]*\\)([^{}]*)\}\}")


def escaped(value: str) -> str:
    """Text that Markdown will print as it is."""
    return re.sub(r"([\\`*_$<>\[\]&#|!])", r"\\\1", value)


@dataclass
class Placeholders:
    """Fills placeholders from a part's data. They are formulas, so they can run no code."""

    scenario: Scenario
    scope: Scope
    decimal_comma: bool = field(default=False, kw_only=True)
    is_trial: bool = field(default=False, kw_only=True)  # results need not be known yet

    def __post_init__(self) -> None:
        self.scope = replace(self.scope, cited={}, derived={})

    @property
    def part_ids(self) -> list[str]:
        return self.scope.part_ids

    def result(self, part: str, key: str) -> Expr:
        return self.scope.result(part, key)

    def named(self, name: str) -> Expr:
        if name in self.scope.parameters:
            return self.scope.named(name)
        value = self._field(name)
        if isinstance(value, Curve) and value.is_constant:
            value = value[0]
        if not isinstance(value, Fraction):
            raise ValueError(f"{name} is not a number" if value is not None else f"{name} is not set in this part")
        return Number(value)

    def _field(self, path: str) -> Any:
        value: Any = self.scenario
        for step in (
            next(filter(None, groups), "")
            for groups in re.findall(r"""\[\s*"([^"]*)"\s*\]|\[\s*'([^']*)'\s*\]|([^.\[\]]+)""", path)
        ):
            if isinstance(value, BaseModel):
                known = {info.alias or name: getattr(value, name) for name, info in type(value).model_fields.items()}
                known = dict.fromkeys(self.scope.parameters) | known if value is self.scenario else known
            else:
                known = value if isinstance(value, dict) else {}
            step = "capacity" if step == "max" and step not in known else step
            if step not in known:
                raise ValueError(f"there is no {step}; {suggest(step, known)}")
            value = known[step]
        return value

    def _label(self, part: str) -> str:
        if part not in self.scope.labels:
            raise ValueError(f"no part has the id {part}; {suggest(part, self.scope.labels)}")
        return escaped(self.scope.labels[part])

    def _fill(self, source: str) -> str:
        if labelled := re.fullmatch(r"label\((.*)\)", source):
            return self._label(labelled[1].strip(" \"'"))
        if rounded := re.fullmatch(r"(.*)\|\s*round(?:\((\d)\))?", source):
            tree = parse_formula(rounded[1], self)
            return self._figure(tree, in_full(round_half_away(checked_value(tree), int(rounded[2] or 0))))
        if (
            re.fullmatch(r"""[^\W\d]\w*(\.[\w-]+|\["[^"]*"\]|\['[^']*'\])*""", source)
            and source not in self.scope.parameters
        ):
            value = self._field(source)
            if isinstance(value, str):
                return escaped(value)
            if isinstance(value, Curve) and not value.is_constant:
                return _curve_words(value, source)
            return in_full(self.named(source).value)
        tree = parse_formula(source, self)
        value = checked_value(tree)
        if isinstance(tree, Symbol) and tree.name.sup and tree.unit.kind == "money" and abs(value) >= 1:
            return self._figure(tree, fixed(value, 2).removesuffix(".00"))  # 2465.40, never 2465.4
        return self._figure(tree, (brief if self.scope.uses_results(tree) else in_full)(value))

    def _figure(self, tree: Expr, digits: str) -> str:
        """A result is printed as the working prints it. Data stay as written, since they may be a year or a code."""
        return separated(digits, self.decimal_comma) if self.scope.uses_results(tree) else digits

    def text(self, written: str) -> str:
        """The text with its placeholders filled. Raises CaseError with every placeholder that is wrong."""
        problems, maths = [], [match.span() for match in MATHS.finditer(written)]

        def fill(match: re.Match[str]) -> str:
            try:
                filled = re.sub(r"(?<![\w\\])-(?=\d)", "−", self._fill(match[1].strip()))
            except ValueError as error:
                if not (isinstance(error, NotYetKnown) and self.is_trial):
                    problems.append(Problem(f"{match[0]}: {error}", place_of(written)))
                return ""
            if self.decimal_comma:
                filled = re.sub(r"(?<=\d)\.(?=\d)", ",", filled)
            is_maths = any(start < match.start() < end for start, end in maths)
            return re.sub(r"(?<=\d),(?=\d)", "{,}", filled).replace(NARROW_SPACE, r"\,") if is_maths else filled

        text = PLACEHOLDER.sub(fill, written)
        if problems:
            raise CaseError(*problems)
        return text


def _curve_words(curve: Curve, path: str) -> str:
    letter = _variable_of(path)
    if isinstance(curve, ConstantElasticity):
        power = "" if curve.elasticity == -1 else f"^{in_full(-curve.elasticity)}"
        return f"{in_full(curve.scale)} / {letter}{power}"
    terms = [in_full(c) + ["", f" {letter}", f" {letter}²"][power] for power, c in enumerate(curve.coefficients) if c]
    return " + ".join(terms).replace("+ -", "− ")


def _variable_of(path: str) -> str:
    """The variable in which the curve at a path is written."""
    if path.endswith(("inverse_demand", "utility")):
        return "Q"
    return "price" if path.endswith(("demand", "supply")) else "P"

"""The Case: a validated file that keeps its source, so that each part can read it again with changes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

from pydantic import PrivateAttr

from workings.case.reading.overrides import apply_changes
from workings.case.reading.periods import read_first_period, scenarios_by_period
from workings.case.reading.validation import problem_at
from workings.case.schema.case import CaseFile
from workings.case.schema.keys import keys_of
from workings.case.schema.parts import Part
from workings.case.schema.scenario import Scenario
from workings.case.scope import Scope
from workings.case.source.tree import Section, locate, place_of, placed
from workings.errors import MOST_PROBLEMS, CaseError, Place, Problem
from workings.maths.expr import Symbol
from workings.maths.units import MEGAWATTS, Units

Changes = Mapping[str, Any]
EarlierResults = Mapping[str, Mapping[str, Symbol] | None]
_ROMAN_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")


@dataclass(frozen=True)
class Question:
    """A part in its place: with its full id, and the changes of the parts around it before its own."""

    id: str
    label: str  # as it is printed and cited: (a)(i)
    written_label: str  # as the author's prose cites it, before any `numbering`
    part: Part
    source: Section
    changes: tuple[Changes, ...]
    depth: int

    @property
    def place(self) -> Place | None:
        return self.source.place


class History(NamedTuple):
    """What a case's source no longer shows, once its tables are read and `--set` has changed it."""

    files: tuple[Path, ...] = ()
    doubts: tuple[Problem, ...] = ()  # about the changes


@dataclass(frozen=True)
class _Origin:
    """What reading a case gives besides its fields."""

    source: Section
    folder: Path | None
    scope: Scope  # as it was after reading the case
    by_period: tuple[Scenario, ...]


class Case(CaseFile):
    """A network, its generators and loads, and the questions asked about them.

    With periods its own fields hold the first one's numbers, and `by_period` has them all.
    """

    _origin: _Origin = PrivateAttr()
    _history: History = PrivateAttr()

    @property
    def by_period(self) -> tuple[Scenario, ...]:
        """The data of each period; a case without periods has one."""
        return self._origin.by_period

    @property
    def source(self) -> Section:
        return self._origin.source

    @property
    def folder(self) -> Path | None:
        """Where the case's images are; None if it did not come from a file."""
        return self._origin.folder

    @property
    def history(self) -> History:
        return self._history

    @property
    def files(self) -> tuple[Path, ...]:
        """Its own file and all that it names, which no output may replace."""
        return self._history.files

    @property
    def questions(self) -> list[Question]:
        if not self.parts:
            return [Question("main", "", "", Part.model_validate({}), placed({}, Place(self.file)), (), 0)]
        return list(_flatten(self.parts, self.source["parts"], None, self.numbering == "letters"))

    @cached_property
    def words(self) -> frozenset[str]:
        """All that its parts and conditions use, among them the stem of each result that they name."""
        return frozenset(re.findall(r"\w+", self._written))

    @cached_property
    def result_keys(self) -> list[str]:
        """The results that it names: in `find` and `expect`, and in formulas, as in `a[price@7]`."""
        listed = (str(key) for question in self.questions for key in (*question.part.find, *question.part.expect))
        return list(dict.fromkeys([*listed, *re.findall(r"\w\[ *([^\[\]]+?) *\]", self._written)]))

    @property
    def _written(self) -> str:
        return repr((self.source.get("parts"), self.source.get("require")))

    @cached_property
    def _labels(self) -> dict[str, str]:
        return {question.id: question.label for question in self.questions}

    @property
    def file(self) -> str:
        return self.source.place.file if self.source.place else "case"

    def scope(self, layers: Sequence[Changes] = (), results: EarlierResults | None = None) -> Scope:
        """The parameters, units and earlier results that formulas can use once the changes are made."""
        definitions = {name: [parameter.default] for name, parameter in self.parameters.items()}
        settings = dict(self.source)
        for path, value in (change for changes in layers for change in changes.items()):
            if name := _parameter_at(path, self.parameters):
                if not isinstance(value, str):
                    raise CaseError(Problem(f"{path}: give this parameter a number or a formula", place_of(path)))
                definitions[name].append(value)
            else:
                settings[path] = value
        return Scope(
            _units_of(settings), definitions, results or {}, faulty=self._origin.scope.faulty, labels=self._labels
        )

    def scope_with_units(self) -> Scope:
        """The case's own scope, once reading the data has told it each field's unit."""
        scope = self.scope()
        self.scenarios((), scope)
        return scope

    def scenarios(self, layers: Sequence[Changes], scope: Scope) -> tuple[Scenario, ...]:
        """The system's data in each period, once the changes are made."""
        own = self._origin.scope
        if not any(layers) and (scope.parameters, scope.units) == (own.parameters, own.units):
            # Nothing differs, so a large network need not be read again for this part.
            scope.periods = own.periods
            scope.field_units |= own.field_units
            return self.by_period
        tree = placed({key: self.source[key] for key in self.source if key in keys_of(Scenario)}, self.source.place)
        for changes in layers:
            tree = apply_changes(tree, {p: v for p, v in changes.items() if not _parameter_at(p, self.parameters)})
        first = read_first_period(Scenario, tree, scope, self.parameters)
        by_period = scenarios_by_period(first, tree, scope)
        if problems := _fault_problems(first, tree):
            raise CaseError(*problems)
        return by_period


def _fault_problems(scenario: Scenario, tree: Section) -> list[Problem]:
    return [problem_at(tree, *fault) for fault in islice(scenario.faults(), MOST_PROBLEMS + 1)]


def _parameter_at(path: str, parameters: Mapping[str, Any]) -> str | None:
    name = path.removeprefix("parameters.")
    return name if name in parameters else None


def _units_of(tree: Mapping[str, Any]) -> Units:
    power_unit = str(tree.get("power_unit"))
    return Units(str(tree.get("currency") or "$"), power_unit if power_unit in MEGAWATTS else "MW")


def letter(position: int) -> str:
    """a to z, then aa, bb, ..."""
    rounds, place = divmod(position, len(ascii_lowercase))
    return ascii_lowercase[place] * (rounds + 1)


def numeral(position: int) -> str:
    """i, ii, iii, ..."""
    tens, ones = divmod(position + 1, 10)
    return "x" * tens + _ROMAN_ONES[ones]


def _lettered(position: int, depth: int) -> str:
    """(a), then (i) below it, then (A) and (I)."""
    label = numeral(position) if depth % 2 else letter(position)
    return label.upper() if depth > 1 else label


def _unbracketed(label: str) -> str:
    return label[1:-1] if label.startswith("(") and label.endswith(")") else label


def _flatten(
    parts: Sequence[Part], sources: Sequence[Section], parent: Question | None, is_lettered: bool
) -> Iterator[Question]:
    depth, prefix, inherited = (parent.depth + 1, parent.id + ".", parent.changes) if parent else (0, "", ())
    for position, (part, source) in enumerate(zip(parts, sources, strict=True)):
        own = (part.id or (numeral if depth else letter)(position)).removeprefix(prefix)
        written = f"{parent.written_label if parent else ''}({_unbracketed(part.label or own)})"
        label = f"{parent.label if parent else ''}({_lettered(position, depth)})" if is_lettered else written
        question = Question(prefix + own, label, written, part, source or Section(), (*inherited, part.changes), depth)
        yield question
        yield from _flatten(part.parts, question.source.get("parts") or (), question, is_lettered)


def with_settings(tree: Section, settings: Changes) -> Section:
    """A case's source with changes for every part, as `--set` makes them."""
    parameters = tree.get("parameters")
    changes = {}
    for path, value in settings.items():
        if isinstance(parameters, dict) and (name := _parameter_at(path, parameters)):
            suffix = ".default" if isinstance(parameters[name], dict) else ""
            path = placed(f"parameters.{name}{suffix}", place_of(path))
        changes[path] = value
    return apply_changes(tree, changes)


def scope_of_source(tree: Mapping[str, Any]) -> Scope:
    declared = tree.get("parameters")
    entries = declared.items() if isinstance(declared, dict) else ()
    defaults = {name: entry.get("default") if isinstance(entry, dict) else entry for name, entry in entries}
    return Scope(_units_of(tree), {name: [text] for name, text in defaults.items() if isinstance(text, str)})


def build_case(tree: Any, file: str, folder: Path | None, history: History | None = None) -> Case:
    """The case in a tree that names no table or graph. It raises at the first stage that has problems."""
    if not isinstance(tree, Section):
        raise CaseError(Problem("a case is a set of keys and values, such as generators: and loads:", Place(file)))
    if faulty := parameter_problems(tree):
        raise CaseError(*faulty.values())
    case = validated_case(tree, folder, scope_of_source(tree), history)
    if problems := case_problems(case):
        raise CaseError(*problems)
    return case


def validated_case(tree: Section, folder: Path | None, scope: Scope, history: History | None = None) -> Case:
    """The case with each field checked in every period. `case_problems` checks the fields against each other."""
    written = read_first_period(CaseFile, tree, scope, ["graph", *scope.parameters])
    by_period = scenarios_by_period(_scenario_of(written), tree, scope)
    origin = _Origin(tree, folder, scope, by_period)
    return Case.model_construct(
        written.model_fields_set, **dict(written), _origin=origin, _history=history or History()
    )


def _scenario_of(written: CaseFile) -> Scenario:
    fields = {name: getattr(written, name) for name in Scenario.model_fields}
    return Scenario.model_construct(written.model_fields_set & fields.keys(), **fields)


def case_problems(case: Case) -> list[Problem]:
    """What is wrong between the elements, or between the parts."""
    problems = _fault_problems(case, case.source)
    seen, labels = set(), set()
    for question in case.questions:
        if question.id in seen:
            problems.append(
                Problem(f"two parts have the id {question.id}; rename one", locate(question.source, ["id"]))
            )
        elif question.label in labels:
            message = f"two parts would be printed as {question.label}; change the label of one"
            problems.append(Problem(message, locate(question.source, ["label"])))
        seen.add(question.id)
        labels.add(question.label)
    return problems


def parameter_problems(tree: Section) -> dict[str, Problem]:
    scope, problems = scope_of_source(tree), {}
    for name in scope.parameters:
        try:
            if not name.isidentifier():
                raise ValueError("a parameter's name is letters, digits and _, and does not start with a digit")
            scope.named(name)
        except ValueError as error:
            problems[name] = problem_at(tree, ("parameters", name), str(error))
    return problems

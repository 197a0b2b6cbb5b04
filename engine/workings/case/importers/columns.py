"""Which of a table's columns are read and as what, which are passed over, and which are too doubtful for either."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from workings.case.importers import headings
from workings.case.importers.headings import (
    IGNORED,
    INGREDIENT,
    NAME,
    PERIOD,
    PRICE,
    QUANTITY,
    Column,
    Holds,
    Path,
)
from workings.case.importers.request import Request
from workings.case.importers.spreadsheets import Row
from workings.case.importers.strangers import caveats, counts_time, field_hinted_by, misspelt, why_it_matters
from workings.case.importers.vocabulary import KINDS
from workings.case.schema.elements import GENERATOR_CURVES, LOAD_CURVES
from workings.case.schema.synonyms import key_of
from workings.errors import listed

_CURVE_LETTER = re.compile(r"(?<![^\W\d])[PQDGF](?:_\w+|\d+)?(?![^\W\d²])|[𝑃𝑄]")
_HEAT_RATES = (INGREDIENT, "heat1")
# The paths that give what each section cannot do without.
_CURVES = {
    "generators": {
        *((curve,) for curve in GENERATOR_CURVES),
        PRICE,
        (INGREDIENT, "c1"),
        _HEAT_RATES,
        ("fuel", "price"),
    },
    "loads": {*((curve,) for curve in LOAD_CURVES), PRICE},
}
_DEFAULTS = {
    "generators": {"capacity": "has no limit"},
    "lines": {"capacity": "has no limit", "reactance": "has the same"},
}


@dataclass
class Layout:
    columns: list[Column]  # one for each heading
    is_named: bool = True
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def cell_at(cells: Sequence[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def lay_out(request: Request, header: Row, units: Sequence[str], rows: Sequence[Row]) -> Layout:
    request.check_against(header.cells)
    cells = [[cell_at(row.cells, position) for row in rows] for position in range(len(header.cells))]
    return _Arranger(request, cells, Layout([])).arrange(header, units)


@dataclass
class _Arranger:
    request: Request
    cells: list[list[str]]  # by column
    layout: Layout
    passed: list[int] = field(default_factory=list)  # the positions of the columns to name in the note

    @property
    def paths(self) -> set[Path]:
        return {column.path for column in self.layout.columns}

    def where(self, *start: str) -> list[int]:
        return [at for at, column in enumerate(self.layout.columns) if column.path[: len(start)] == start]

    def _at(self, *start: str) -> list[Column]:
        return [self.layout.columns[at] for at in self.where(*start)]

    def pass_over(self, positions: Sequence[int]) -> None:
        for at in positions:
            self.layout.columns[at] = Column(self.layout.columns[at].heading, IGNORED)
        self.passed += [at for at in positions if any(self.cells[at])]

    def arrange(self, header: Row, units: Sequence[str]) -> Layout:
        columns, strangers = self.layout.columns, []
        for at, heading in enumerate(header.cells):
            if not heading and at == 0 and all(self.cells[0]):
                heading = "the first column"  # as pandas writes its index
            column = self.request.column_of(heading) if heading else Column("", IGNORED)
            if (column is None or column.rank > 0) and not any(self.cells[at]):
                column = Column(heading, IGNORED)
            if column is None:
                strangers.append(at)
            column = column or Column(heading, IGNORED)
            columns.append(
                replace(column, unit=column.unit or headings.as_real_power(cell_at(units, at).strip("()[]-")))
            )
        for at in range(len(columns)):
            columns[at] = self._settled(at)
        self._drop_unused_ingredients()
        self._choose_name(strangers)
        self._choose_between_rivals()
        self._judge([at for at in strangers if not columns[at].path])
        self._check_units()
        return self.layout

    def _settled(self, at: int) -> Column:
        """The column, where its meaning depends on its unit, its cells or the other columns."""
        section, column = self.request.section, self.layout.columns[at]
        if section == "generators" and self._is_marginal_cost(at):
            return replace(column, path=("marginal_cost",))
        if section == "loads" and self._is_demand_headed_load(at):
            return replace(column, path=("demand",), holds=Holds.NUMBER)
        if column.path == QUANTITY and PRICE not in self.paths:
            return replace(column, path=("demand" if section == "loads" else "capacity",))
        if column.path == ("investment", "rate") and all(c.word in ("rate", "length") for c in self._at("investment")):
            return replace(column, path=("capacity",), rank=column.rank or 1)
        if column.path == ("reactance",) and column.unit.lower() in headings.OHMS:
            return replace(column, unit="", word="ohms")  # only their ratios matter
        return column

    def _is_marginal_cost(self, at: int) -> bool:
        """True of a price with no quantity beside it, and of a cost that is per unit of energy or never varies."""
        column, scope = self.layout.columns[at], self.request.scope
        if column.path != ("cost",):
            return column.path == PRICE and QUANTITY not in self.paths
        if re.search(r"(/|per) ?[kmg]?wh$", column.unit, re.IGNORECASE) or key_of(column.heading).endswith("permwh"):
            return True
        costs = [cell for each in self.layout.columns for cell in self._cells_if_cost(each)]
        letters = {letter for cell in costs for letter in _CURVE_LETTER.findall(cell)} - set(scope.parameters)
        is_hourly = any(re.search(r"(/|per) ?h(ou)?r?$", text, re.IGNORECASE) for text in (column.unit, *costs))
        others = [n for n, other in enumerate(self.layout.columns) if other.word != column.word]
        has_curve = any(self.layout.columns[n].path in _CURVES["generators"] and any(self.cells[n]) for n in others)
        if letters or is_hourly or has_curve or not costs or column.rank == headings.CHOSEN:
            return False
        unit, hourly = scope.units.price.text, scope.units.money_rate.text
        self.layout.notes.append(
            f"{column.heading} is read as a marginal cost in {unit}; for a fixed cost, head it cost ({hourly})."
        )
        return True

    def _cells_if_cost(self, column: Column) -> list[str]:
        return list(filter(None, self.cells[self.layout.columns.index(column)])) if column.word == "cost" else []

    def _is_demand_headed_load(self, at: int) -> bool:
        """A column headed `load` holds names, unless it has a unit or a period, or no other column has the demand."""
        column = self.layout.columns[at]
        if column.path != NAME or column.word != "load":
            return False
        if column.unit or column.period:
            return True
        others = [other for other in self.layout.columns if other is not column]
        has_numbers = any(re.match(r"[-−\[]?\d", cell) for cell in self.cells[at])
        is_named_elsewhere = any(other.path == NAME for other in others)
        return (has_numbers or is_named_elsewhere) and not any(
            other.path in (*_CURVES["loads"], QUANTITY) or other.word == "load" for other in others
        )

    def _drop_unused_ingredients(self) -> None:
        """Passes over the columns that mean something only beside another, or only without it."""
        columns, unused = self.layout.columns, []
        if _HEAT_RATES in self.paths and self.paths & _CURVES["generators"] == {_HEAT_RATES}:
            # Offers cannot hold a cost at no output, and a decision to run would be wrong without it.
            unused += [at for at in self.where("commitment") if columns[at].rank > 0]
            self.layout.notes.append(
                "Costs come from the incremental heat rates, the fuel price and VOM. Every unit runs, and its cost at "
                "no output is left out, which changes no output or price."
            )
        else:
            pieces = ("point", "heat", "fuel_price", "vom")
            unused += [at for at in self.where(INGREDIENT) if columns[at].path[1].startswith(pieces)]
        if ("reactance",) in self.paths:
            unused += self.where(INGREDIENT, "susceptance")
        if not any(column.word == "bus0" for column in columns) or any(c.unit.lower() == "pu" for c in columns):
            unused += self.where(INGREDIENT, "voltage")
        if not any(column.word == "pd" for column in columns):
            unused += self.where(INGREDIENT, "bus_type")
        if not self.paths & {("marginal_cost",), (INGREDIENT, "c1")}:
            unused += [at for at in self.where(INGREDIENT, "c0") if columns[at].word == "c0"]
        if all(column.word == "length" for column in self._at("investment")):
            unused += self.where("investment")
        self.pass_over(unused)
        if self.request.buses is None and any(any(self.cells[at]) for at in self.where("bus")):
            self.layout.notes.append("The case has no network, so every row is at one bus.")
            self.pass_over(self.where("bus"))

    def _choose_name(self, strangers: Sequence[int]) -> None:
        """Of the columns that could name the elements, keeps the first that tells them apart."""
        columns, section = self.layout.columns, self.request.section
        named = sorted(self.where(*NAME), key=lambda at: (columns[at].rank, columns[at].word != "name"))
        may_repeat = bool(self.paths & {QUANTITY, PERIOD})
        if named:
            apart = (at for at in named if self._tells_apart(at))
            best = named[0] if may_repeat or columns[named[0]].rank == headings.CHOSEN else next(apart, named[0])
            if columns[best].rank <= 0 or may_repeat or self._tells_apart(best):
                return self.pass_over([at for at in named if at != best])
            self.pass_over(named)  # such as a unit's number at its bus
        if self.request.only or (section == "lines" and {("from",), ("to",)} <= self.paths):
            return
        for at in strangers:
            if counts_time(section, columns[at].heading, self.cells[at], self.request.scope.periods):
                cause = f"{columns[at].heading}: these rows seem to be for different times, and would be added together"
                fix = f"give the case its periods, and {self.request.how_to_map(columns[at].heading, 'period')}"
                self.layout.problems.append(f"{cause}; {fix}")
        # numpy writes # before the headings.
        commented = [0] if columns[0].heading.startswith("#") and key_of(columns[0].heading) == "name" else []
        for at in (*commented, *strangers):
            words = [cell for cell in self.cells[at] if re.match(r"[^\W\d][^.@\[\],]*$", cell)]
            is_apt = at == 0 or key_of(columns[at].heading) in KINDS
            if is_apt and words == self.cells[at] and (self._tells_apart(at) or PERIOD in self.paths):
                columns[at] = Column(columns[at].heading, NAME, holds=Holds.NAME)
                return
        self.layout.is_named = False
        if section == "loads" and len(self.cells[0]) > 1 and not self.paths & {("bus",), PERIOD, QUANTITY}:
            self.layout.notes.append("Each row is a load of its own, and their demands add up.")

    def _tells_apart(self, at: int) -> bool:
        return all(self.cells[at]) and len(set(self.cells[at])) == len(self.cells[at])

    def _choose_between_rivals(self) -> None:
        def order(at: int) -> tuple[int, int]:
            column = self.layout.columns[at]
            return column.rank, (column.word == "ohms") - (column.unit.lower() in ("pu", "p.u."))

        seen: dict[object, int] = {}
        for at in sorted((at for at, column in enumerate(self.layout.columns) if column.path), key=order):
            column = self.layout.columns[at]
            first = seen.setdefault((column.path, column.period, column.step), at)
            if order(first) != order(at):
                self.pass_over([at])
            elif first != at:
                both = f"{self.layout.columns[first].heading} and {column.heading}"
                fix = self.request.how_to_map(column.heading, "ignore")
                self.layout.problems.append(f"the columns {both} mean the same; keep one, or {fix}")

    def _judge(self, strangers: Sequence[int]) -> None:
        """Refuses each unknown column that may be meant for a field, and passes over the rest in one note."""
        request, layout, section = self.request, self.layout, self.request.section
        given = self.paths | (_CURVES[section] if self.paths & _CURVES.get(section, set()) else set())
        given |= {("capacity",)} if given & {QUANTITY} or ("offers",) in self.paths else set()
        given |= {("reactance",)} if (INGREDIENT, "susceptance") in given else set()
        given |= {("min",)} if (INGREDIENT, "least") in given else set()
        wanted = {"generators": "marginal_cost", "loads": "demand"}.get(section)
        lacks_curve = wanted is not None and not given & _CURVES[section] and not request.is_supplemented
        for at in strangers:
            heading, cells = layout.columns[at].heading, self.cells[at]
            leave = request.how_to_map(heading, "ignore")
            hinted = field_hinted_by(section, f"{heading} {layout.columns[at].unit}", cells, given)
            if cause := why_it_matters(section, heading, cells):
                layout.problems.append(f"{heading}: {cause}; to go on without it, {leave}")
            elif meant := misspelt(section, heading, given, request.scope.periods):
                layout.problems.append(f"{heading}: unknown column; did you mean {meant}? (if not, {leave})")
            elif key_of(heading).startswith("fuelcost") and any(c.word == "variablecost" for c in layout.columns):
                layout.problems.append(f"{heading}: the variable cost may leave this out; if it does not, {leave}")
            elif hinted and not (lacks_curve and hinted == wanted):
                fix = f"if this does, {request.how_to_map(heading, hinted)}, and if not, write ignore there"
                layout.problems.append(f"{heading}: unknown column, and no other gives {hinted}; {fix}")
            layout.notes += caveats(heading, cells)
        unknown = [layout.columns[at].heading for at in sorted({*strangers, *self.passed})]
        if wanted and lacks_curve and strangers and not layout.problems:
            names = listed([layout.columns[at].heading for at in strangers])
            beside = f"or else give it beside table, as in NAME: {{{wanted}: 20}}"
            fix = f"if one does, {request.how_to_map('HEADING', wanted)}, {beside}"
            layout.problems.append(f"no column gives {wanted}, and these are not known: {names}; {fix}")
        if section == "lines" and not layout.is_named and not layout.problems:
            layout.problems.append("there are no columns from and to, and no name such as 1-2; add them")
        if PERIOD in given and section != "loads" and not layout.is_named and not layout.problems:
            layout.problems.append("there is no name column to tie each element's periods together; add one")
        if unknown:
            layout.notes.insert(0, f"These columns are passed over: {listed(unknown, most=100)}.")
            for name, default in _DEFAULTS.get(section, {}).items():
                if (name,) not in given and not request.is_supplemented:
                    layout.notes.append(f"No column gives a {name}, so each row {default}.")

    def _check_units(self) -> None:
        units = self.request.scope.units
        for column in self.layout.columns:
            if not column.path or column.holds is not Holds.NUMBER or not column.unit:
                continue
            if column.path[0] == INGREDIENT:
                if not headings.is_usual_unit(column, units):
                    fix = "give the field that it stands for, with its unit"
                    self.layout.problems.append(f"{column.heading}: this cannot be read in {column.unit}; {fix}")
            elif not units.is_unit(column.unit):
                fix = f"use one such as {units.power.text} or {units.price.text}"
                fix += f", or {self.request.how_to_map(column.heading, 'ignore')}"
                self.layout.problems.append(f"{column.heading}: {column.unit} is not a known unit; {fix}")

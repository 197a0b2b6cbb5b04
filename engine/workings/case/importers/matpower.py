"""A MATPOWER case, as the market that its DC optimal power flow solves."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from workings.case.importers.graphs import line_name
from workings.case.importers.matlab import Row, read_program
from workings.case.importers.printing import curve_text, number_text
from workings.case.schema.scenario import USUAL_BASE
from workings.case.source.encodings import read_text
from workings.case.source.tree import Section, placed
from workings.errors import MOST_PROBLEMS, CaseError, Place, Problem, listed

LARGEST_MATPOWER_FILE = 30_000_000
_FEWEST_COLUMNS = {"baseMVA": 1, "bus": 5, "gen": 10, "branch": 11, "gencost": 4}
_NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|[Ii]nf|NaN|nan)"
# Fields that MATPOWER would use, with what they hold.
_LEFT_OUT = {
    "dcline": "DC lines",
    "A": "extra constraints",
    "N": "extra costs",
    "reserves": "reserves",
    "if": "interface limits",
    "softlims": "soft limits",
    "storage": "stores",
    "switch": "switches",
}
# Fields that describe or record a solution, and those that only go with one of the above.
_HARMLESS = re.compile(
    r"version|name|areas|gentype|genfuel|\w*_names?|f|et|success|order|om|x|mu|var|lin|nle|nli|qdc|nlc|cost|raw"
    r"|iterations|dclinecost|l|u|H|Cw|fparm|z0|zl|zu"
)
_NO_LIMIT = 1e10
# The positions of the columns that are read, under MATPOWER's own names, and the codes that they hold.
_BUS_I, _BUS_TYPE, _PD, _GS = 0, 1, 2, 4
_F_BUS, _T_BUS, _BR_X, _RATE_A, _TAP, _SHIFT, _BR_STATUS, _ANGMIN, _ANGMAX = 0, 1, 3, 5, 8, 9, 10, 11, 12
_GEN_BUS, _GEN_STATUS, _PMAX, _PMIN = 0, 7, 8, 9
_REFERENCE, _ISOLATED = 3, 4
_PW_LINEAR, _POLYNOMIAL = 1, 2
_FULL_TURN = 360  # an angle limit of this many degrees is no limit
# Relative errors that come from rounding a cost's points for print, and from floating point.
_PRINT_ERROR, _FLOAT_ERROR = 1e-5, 1e-11
Numbers = list[float]


def read_matpower(path: Path) -> tuple[Section, list[Problem]]:
    """The case, and notes on what was left out or recast."""
    file = str(path)
    program = read_program(read_text(path, LARGEST_MATPOWER_FILE), file, _FEWEST_COLUMNS)
    if missing := [name for name in _FEWEST_COLUMNS if name not in program.matrices]:
        fix = "a market needs costs, so add them" if missing == ["gencost"] else "name a MATPOWER case of version 2"
        raise CaseError(
            Problem(f"this file has no {' or '.join(f'mpc.{name}' for name in missing)}; {fix}", Place(file))
        )
    reader = _Reader(file, program.matrices, program.lines)
    for name, line in program.lines.items():
        if name not in _FEWEST_COLUMNS and not _HARMLESS.fullmatch(name):
            reader.note(line, f"The {_LEFT_OUT.get(name, 'further data')} (mpc.{name}) are left out.")
    tree = {"title": path.stem, **reader.read()}
    if reader.notes:
        tree["intro"] = " ".join(note.message for note in reader.notes[:MOST_PROBLEMS])
    return placed(tree, Place(file)), reader.notes


@dataclass
class _Reader:
    file: str
    matrices: dict[str, list[Row]]
    assigned_at: dict[str, int]
    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    base: float = 0
    is_in_service: dict[str, bool] = field(default_factory=dict)  # by bus
    sections: dict[str, dict[str, Any]] = field(default_factory=lambda: {"lines": {}, "generators": {}, "loads": {}})

    def note(self, line: int, message: str) -> None:
        self.notes.append(Problem(message, Place(self.file, line)))

    def refuse(self, name: str, message: str, line: int | None = None) -> None:
        self.problems.append(Problem(f"mpc.{name}: {message}", Place(self.file, line or self.assigned_at[name])))

    def add(self, section: str, name: str, fields: dict[str, Any], line: int) -> None:
        place = Place(self.file, line)
        self.sections[section][placed(name, place)] = placed(fields, place)

    def read(self) -> dict[str, Any]:
        numbers = {name: self._numbers(name) for name in _FEWEST_COLUMNS}
        if not self.problems:
            self.base = numbers["baseMVA"][0][0] if [len(row) for row in numbers["baseMVA"]] == [1] else 0
            if not 0 < self.base < math.inf:
                self.refuse("baseMVA", "give one number above zero")
            if len(numbers["gencost"]) not in (count := len(numbers["gen"]), 2 * count):
                self.refuse("gencost", f"give a row for each of the {count} rows of mpc.gen, in service or not")
        if self.problems:
            raise CaseError(*self.problems)
        self._each("bus", numbers["bus"], self._bus)
        self._each("branch", numbers["branch"], self._branch)
        costs = zip(numbers["gencost"], self.matrices["gencost"], strict=True)
        units = enumerate(costs, 1)
        self._each("gen", numbers["gen"], lambda row, line: self._generator(row, line, *next(units)))
        if self.problems:
            raise CaseError(*self.problems)
        self._note_references(numbers["bus"])
        base = {} if self.base == USUAL_BASE else {"base_power": number_text(self.base)}
        return {"buses": [bus for bus, is_in in self.is_in_service.items() if is_in], **base, **self.sections}

    def _note_references(self, buses: list[Numbers]) -> None:
        rows = zip(buses, self.matrices["bus"], strict=True)
        lines = {number_text(bus[_BUS_I]): row.line for bus, row in rows if bus[_BUS_TYPE] == _REFERENCE}
        if len(lines) < 2:
            return
        import networkx as nx

        graph = nx.Graph((line["from"], line["to"]) for line in self.sections["lines"].values())
        for island in nx.connected_components(graph):
            if len(together := [bus for bus in lines if bus in island]) > 1:
                cause = f"The buses {listed(together)} are all reference buses of one island."
                effect = "MATPOWER holds the angle of each; here only one is held, so its answer may differ."
                self.note(lines[together[1]], f"{cause} {effect}")

    def _numbers(self, name: str) -> list[Numbers]:
        rows, numbers = self.matrices[name], []
        widths = [len(row.cells) for row in rows]
        usual = max(set(widths[:20]), key=widths.count, default=0)
        for row in rows:
            try:
                if "_" in "".join(row.cells):
                    raise ValueError
                numbers.append(list(map(float, row.cells)))
            except ValueError:
                bad = next(cell for cell in row.cells if not re.fullmatch(_NUMBER, cell))
                self.refuse(name, f'"{bad[:40]}" is not a plain number; write out its value', row.line)
                continue
            if len(row.cells) < _FEWEST_COLUMNS[name] or (len(row.cells) != usual and name != "gencost"):
                wanted = max(usual, _FEWEST_COLUMNS[name])
                self.refuse(name, f"this row has {len(row.cells)} values; give {wanted}", row.line)
        return numbers

    def _each(self, name: str, numbers: list[Numbers], read: Callable[[Numbers, int], None]) -> None:
        for values, row in zip(numbers, self.matrices[name], strict=True):
            try:
                read(values, row.line)
            except ValueError as error:
                self.refuse(name, str(error), row.line)

    def _known_bus(self, number: float) -> str:
        if (bus := number_text(number)) not in self.is_in_service:
            raise ValueError(f"there is no bus {bus}; add it to mpc.bus, or correct the number")
        return bus

    def _bus(self, row: Numbers, line: int) -> None:
        bus, kind, demand = number_text(row[_BUS_I]), row[_BUS_TYPE], row[_PD] + row[_GS]
        if bus in self.is_in_service or not bus.isdigit():
            raise ValueError(f"bus {bus} needs a whole number of its own; renumber it")
        self.is_in_service[bus] = kind != _ISOLATED
        if demand and kind != _ISOLATED:
            self.add("loads", f"L{bus}", {"bus": bus, "demand": number_text(demand)}, line)

    def _branch(self, row: Numbers, line: int) -> None:
        start, end = self._known_bus(row[_F_BUS]), self._known_bus(row[_T_BUS])
        if not (row[_BR_STATUS] and self.is_in_service[start] and self.is_in_service[end]):
            return
        if start == end:
            return self.note(line, f"The branch from bus {start} to itself is left out.")
        reactance, shift = row[_BR_X] * (row[_TAP] or 1), self.base * math.radians(row[_SHIFT])
        if not reactance:
            raise ValueError("the reactance is zero, so the flow is undefined; give a small one, or merge the buses")
        ends, name = {"from": start, "to": end}, line_name(start, end, self.sections["lines"])
        if not row[_RATE_A] >= 0:
            raise ValueError("rateA must be a number, and not negative; write 0 for no limit")
        capacity, (least, most) = row[_RATE_A] if 0 < row[_RATE_A] < _NO_LIMIT else math.inf, self._angle_limits(row)
        low, high = sorted((angle - shift) / reactance for angle in (least, most))
        low, high = max(low, -capacity), min(high, capacity)
        capacity = high if low == -high else capacity
        fields = (
            ends
            | {"reactance": number_text(reactance)}
            | ({} if capacity == math.inf else {"capacity": number_text(capacity)})
        )
        self.add("lines", name, fields | ({"phase_shift": number_text(shift)} if shift else {}), line)
        if low != -high:
            # A capacity holds in both directions alike, so two lines whose flows cancel hold the angle instead.
            least, most = max(least, -2 * math.pi * self.base), min(most, 2 * math.pi * self.base)
            gauge = ends | {"phase_shift": number_text((least + most) / 2)}
            self.add(
                "lines", f"{name} angle", gauge | {"reactance": "1", "capacity": number_text((most - least) / 2)}, line
            )
            self.add("lines", f"{name} return", gauge | {"reactance": "-1"}, line)
            self.note(line, f"The lines {name} angle and {name} return, whose flows cancel, hold its angle limits.")

    def _angle_limits(self, row: Numbers) -> tuple[float, float]:
        """The least and greatest angle across a branch, in radians times the base, as a phase shift is."""
        has_limits = len(row) > _ANGMAX and (row[_ANGMIN] or row[_ANGMAX])
        least, most = (row[_ANGMIN], row[_ANGMAX]) if has_limits else (-_FULL_TURN, _FULL_TURN)
        if not least <= most:
            raise ValueError("the angle limits are the wrong way round; swap them")
        scale = math.radians(self.base)
        return (scale * least if least > -_FULL_TURN else -math.inf), (scale * most if most < _FULL_TURN else math.inf)

    def _generator(self, row: Numbers, line: int, number: int, cost: tuple[Numbers, Row]) -> None:
        bus, most, least = self._known_bus(row[_GEN_BUS]), row[_PMAX], row[_PMIN]
        if not (row[_GEN_STATUS] > 0 and self.is_in_service[bus]):
            return
        limits = ({"min": number_text(least)} if least else {}) | (
            {} if most == math.inf else {"capacity": number_text(most)}
        )
        name, (model, _, _, count, *data) = f"G{number}", cost[0]
        try:
            if model not in (_PW_LINEAR, _POLYNOMIAL) or count < 1 or not count.is_integer():
                raise ValueError("start the row with the model (1 or 2), two costs, and a whole number N")
            if len(data) < (wanted := int(count) * (2 if model == _PW_LINEAR else 1)):
                raise ValueError(f"N is {count:g}, so {wanted} values should follow it; add them")
            if model == _POLYNOMIAL:
                units = {name: _polynomial(data[:wanted][::-1]) | limits}
            else:
                units = _piecewise(name, data[:wanted], least, most, limits)
        except ValueError as error:
            return self.refuse("gencost", f"generator {number}: {error}", cost[1].line)
        for unit, fields in units.items():
            self.add("generators", unit, {"bus": bus} | fields, line)
            if unit != name:
                self.note(cost[1].line, f"{unit} holds the part of {name}'s cost curve that one generator cannot.")


def _polynomial(coefficients: Numbers) -> dict[str, Any]:
    if any(coefficients[3:]):
        raise ValueError("its cost is of a degree above 2; fit a quadratic, or give points (model 1)")
    constant, slope, square = [*coefficients, 0, 0][:3]
    if square < 0:
        raise ValueError("its marginal cost falls as output rises, so no price clears; make it level or rising")
    return (
        {"cost": curve_text(constant, slope, square)} if constant or square else {"marginal_cost": number_text(slope)}
    )


def _rising_slopes(points: list[tuple[float, float]]) -> Numbers:
    """The marginal cost between each (output, cost) point and the next. Raises ValueError if it falls."""
    if len(points) < 2 or not all(first[0] < second[0] for first, second in pairwise(points)):
        raise ValueError("give two or more points, in rising order of output")
    slopes = [(c2 - c1) / (p2 - p1) for (p1, c1), (p2, c2) in pairwise(points)]
    for n in range(1, len(slopes)):
        # Points rounded for print can make a straight curve dip.
        if slopes[n] < slopes[n - 1] - _PRINT_ERROR * abs(slopes[n - 1]):
            raise ValueError("its marginal cost falls as output rises, so no price clears; make it level or rising")
        slopes[n] = max(slopes[n - 1 : n + 1])
    return slopes


def _piecewise(
    name: str, data: Numbers, least: float, most: float, limits: dict[str, str]
) -> dict[str, dict[str, Any]]:
    """The generators, by name, that together have a piecewise linear cost, whose end segments extend without limit.

    Offers start from no output and no cost, so a negative minimum or a no-load cost needs a second generator.
    """
    points = list(zip(data[::2], data[1::2], strict=True))
    slopes = _rising_slopes(points)
    floor = min(least, 0)
    corners = [n for n in range(1, len(slopes)) if floor < points[n][0] < most]
    first = sum(output <= floor for output, _ in points[1:-1])
    constant = points[first][1] - slopes[first] * points[first][0]
    constant = 0 if abs(constant) <= _FLOAT_ERROR * abs(points[first][1]) else constant
    if not corners:
        return {name: _polynomial([constant, slopes[first]]) | limits}
    if most == math.inf:
        raise ValueError("a cost given by points needs a finite Pmax; give one")
    edges = [0, *(points[n][0] for n in corners), most]
    offers = [
        [number_text(b - a), number_text(slopes[n])]
        for (a, b), n in zip(pairwise(edges), [first, *corners], strict=True)
    ]
    if least < 0:
        lowest = _polynomial([constant, slopes[first]]) | {"min": limits["min"], "capacity": number_text(edges[1])}
        return {name: lowest, f"{name} upper": {"owner": name, "offers": offers[1:]}}
    no_load = {f"{name} no-load": {"owner": name, "cost": number_text(constant), "capacity": "0"}} if constant else {}
    return {name: {"offers": offers} | limits} | no_load

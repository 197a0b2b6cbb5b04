"""The rules of writing that can be judged from a solution's steps."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction

from pydantic import BaseModel

import workings
from calculator import assert_reads_right
from checking import assert_claims_hold, texts_in
from support import html_of, text_of
from workings.derivation.figures import Area, Chart, Figure
from workings.derivation.graph import finds, leaves
from workings.derivation.steps import StepRole, Table
from workings.maths.expr import Number
from workings.solution.explain import explain
from workings.solution.paper import solved_cases
from workings.system.curves import cost_curve, cost_with_carbon, emission_curve

CONSTANTS = {0, 1, 2, 4, Fraction(1, 2), 100, 8760}


def numbers_in(data):
    if isinstance(data, Fraction | int):
        yield abs(data)
    elif isinstance(data, BaseModel):
        yield from numbers_in(dict(data))
    elif isinstance(data, Mapping):
        yield from numbers_in(list(data.values()))
    elif is_dataclass(data):
        yield from numbers_in([getattr(data, each.name) for each in fields(data)])
    elif isinstance(data, tuple | list):
        for each in data:
            yield from numbers_in(each)


def curves_of(system):
    """Those that the step from fuel to money has worked out from the data alone."""
    for scenario in (period.scenario for period in system.periods):
        for unit in scenario.generators.values():
            yield from (unit.hourly_capacity_cost, unit.limit)
            yield from (cost_curve(unit), emission_curve(scenario, unit), cost_with_carbon(scenario, unit))


def data_of(part):
    """The case's own numbers, with the halves and doubles that differentiating and integrating give."""
    given = set(numbers_in([part.setting.system, list(part.setting.options_by_period)]))
    given |= set(numbers_in(list(curves_of(part.setting.system))))
    given |= {abs(point.value) for point in part.sweep if point.value is not None}
    return CONSTANTS | given | {2 * x for x in given} | {x / 2 for x in given} | {1 / Fraction(x) for x in given if x}


def frozen_numbers(part, working):
    """Plain numbers in a formula that equal a result found earlier in the part, and are not data."""
    data, found = data_of(part), set()
    for step in working.steps:
        for line in finds(step):
            for leaf in leaves(line.definition):
                if isinstance(leaf, Number) and abs(leaf.amount) in found - data:
                    yield f"{step.id}: {float(leaf.amount):g} is frozen into {line.name.letter}"
            if line.definition is not None:
                found.add(abs(line.value))


def unchecked_geometry(working):
    figures = (item for step in working.steps for item in step.items if isinstance(item, Figure))
    for chart in (panel for figure in figures for panel in figure.panels if isinstance(panel, Chart)):
        for shape in (*chart.areas, *(mark for mark in chart.marks if mark.kind == "point")):
            if not shape.label.statements:
                yield f"{'an area' if isinstance(shape, Area) else 'a point'} on {chart.y_label} has no claim"


def faults_of(solution):
    for _, solved in solved_cases(solution._solved):
        has_principle = False
        for part_id, working in explain(solved).items():
            part = solved.parts[part_id]
            has_principle |= any(step.role is StepRole.PRINCIPLE for step in working.steps)
            if not has_principle and part.question.part.study_name != "formula" and any(map(finds, working.steps)):
                yield "no principle"
            weighty = (step for step in working.steps if step.role in (StepRole.PRINCIPLE, StepRole.DECISION))
            yield from (f"{step.id} has no aim" for step in weighty if not step.aim)
            yield from frozen_numbers(part, working)
            yield from unchecked_geometry(working)
            for step in working.steps:
                yield from (f"{step.id} has an empty table" for i in step.items if isinstance(i, Table) and not i.rows)
            for text, _ in texts_in(working):
                if any(isinstance(piece, str) and "{" in piece for piece in text.pieces):
                    yield f"an unfilled slot in {text.pieces}"


def assert_sound(solution):
    """Its arithmetic and its claims are true, and it keeps these rules. Returns how many lines of arithmetic it has."""
    assert_claims_hold(solution)
    faults = list(faults_of(solution))
    assert not faults, faults
    return assert_reads_right(html_of(solution))


def sound_text(case):
    assert_sound(workings.solve(case))
    return text_of(case)

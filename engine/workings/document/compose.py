"""Puts a solved case together as a Document."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from workings.document.data import describe, describe_changes
from workings.document.model import Choice, Data, Document, PartText, Point, QuestionText
from workings.document.prose import ProseReader
from workings.errors import CaseError, Problem
from workings.solution.explain import explain
from workings.solution.model import SolvedCase, SolvedPart
from workings.solution.paper import Solved, solved_cases
from workings.studies.base import StudyOptions
from workings.studies.market.diagram import question_diagram
from workings.studies.market.exhibits import show_exhibit
from workings.system.model import System
from workings.working.sheet import Sheet
from workings.working.steps import Working


def compose(solved: Solved) -> Document:
    questions = tuple(compose_question(case) for _, case in solved_cases(solved))
    return Document(questions[0].title if isinstance(solved, SolvedCase) else solved.paper.title, questions)


def compose_question(solved: SolvedCase) -> QuestionText:
    case, workings = solved.case, explain(solved)
    scope = case.scope()
    base = System.of(case.scenario((), scope))
    read = ProseReader(base.scenario, scope, case.folder)
    tables, notes = describe(base)
    has_diagram = base.scenario.buses[1:] and base.is_hand_sized
    data = Data(tuple(tables), notes, (question_diagram(base.periods[0], base.units),) if has_diagram else ())
    parts, problems, systems = [], list[Problem](), [base]
    for part in solved.parts.values():
        del systems[part.question.depth + 1 :]
        try:
            parts.append(_compose_part(solved, part, systems[-1], workings))
        except CaseError as error:
            problems += error.problems
        systems.append(part.setting.system)
    if problems:
        raise CaseError(*problems)
    return QuestionText(read.text(case.title) or Path(case.file).stem, read(case.intro), data, tuple(parts))


def _compose_part(
    solved: SolvedCase, solved_part: SolvedPart, around: System, workings: Mapping[str, Working]
) -> PartText:
    question, setting = solved_part.question, solved_part.setting
    part, system = question.part, setting.system
    read = ProseReader(system.scenario, setting.scope, solved.case.folder)
    # An answer may quote the part's own results; the question may not.
    answered = replace(
        read, scope=replace(setting.scope, results={**setting.scope.results, question.id: solved_part.results})
    )
    sheet = Sheet()
    for name in part.show:
        show_exhibit(sheet, system, name)
    tables, notes = describe_changes(around, system)
    # Options worked out from an earlier result would give that result away; the question's own words must state them.
    if isinstance(setting.options, StudyOptions) and not setting.scope.derived and not part.sweep:
        given, words = setting.options.given(system)
        tables, notes = [*tables, *given], notes + words
    return PartText(
        id=question.id,
        label=question.label[question.label.rfind(")(") + 1 :] if question.depth else question.label,
        depth=question.depth,
        ask=read(part.ask),
        marks=part.marks,
        changes=Data(tuple(tables), notes),
        exhibits=tuple(sheet.steps),
        choices=tuple(Choice(read(text), n in part.correct) for n, text in enumerate(part.choices, 1)),
        points=tuple(Point(answered(point.point), point.marks) for point in part.answer),
        hint=read(part.hint),
        working=workings[question.id],
    )

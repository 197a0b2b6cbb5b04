"""Puts a solved case or paper together as a Document, with everything that any edition shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from workings.case.reading.case import Case, Question
from workings.case.reading.paper import Paper
from workings.case.schema.scenario import Scenario
from workings.case.scope import Scope
from workings.derivation.figures import Region
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Working
from workings.derivation.text import Text, plain, sentences, split_sentences
from workings.document.asked import asked_of
from workings.document.blocks import Point
from workings.document.closing import chosen_conclusion, scope_with_own_results
from workings.document.cover import compose_cover
from workings.document.data import describe
from workings.document.default_question import default_ask
from workings.document.document import Choice, Data, Document, PartText, QuestionText
from workings.document.facts import facts_by_part
from workings.document.given import uses_answers
from workings.document.long_data import sources_note
from workings.document.marks import with_worth
from workings.document.own_points import own_points
from workings.document.prose import Prose, ProseReader, as_prose, with_verdict_in_bold
from workings.document.references import References
from workings.document.runs import data_of, scope_note, with_given
from workings.document.unknowns import Posed, unknown_throughout
from workings.document.wording import Wording, check_notation
from workings.errors import CaseError, Problem
from workings.solution.explain import explain
from workings.solution.paper import Solved, solved_cases
from workings.solution.solved import SolvedCase, SolvedPart
from workings.studies.base import StudyOptions
from workings.studies.market.exhibits.one_line import question_diagram
from workings.studies.market.exhibits.question import show_exhibit
from workings.system.system import System


def compose(solved: Solved, decimal_comma: bool = False) -> Document:
    """The document with the content of every edition. `decimal_comma` is for the numbers that placeholders put into prose."""
    cases = [case for _, case in solved_cases(solved)]
    check_notation(cases)
    questions = [compose_question(case, decimal_comma) for case in cases]
    return assemble(solved.case if isinstance(solved, SolvedCase) else solved.paper, questions, decimal_comma)


def assemble(source: Case | Paper, questions: Sequence[QuestionText], decimal_comma: bool = False) -> Document:
    if isinstance(source, Case):
        return Document(questions[0].title or Path(source.file).stem, tuple(questions))
    numbered = tuple(
        replace(question, number=str(number), is_compulsory=entry.compulsory)
        for number, (question, entry) in enumerate(zip(questions, source.questions, strict=True), 1)
    )
    intro = ProseReader(Scenario.model_validate({}), Scope(), folder=source.folder, decimal_comma=decimal_comma)(
        source.intro
    )
    return Document(source.title or Path(source.file).stem, numbered, compose_cover(source, intro, numbered))


def compose_question(solved: SolvedCase, decimal_comma: bool = False) -> QuestionText:
    return compose_explained(solved, explain(solved), decimal_comma)


def compose_explained(solved: SolvedCase, workings: Mapping[str, Working], decimal_comma: bool) -> QuestionText:
    case = solved.case
    scope = case.scope()
    posed = unknown_throughout(solved)
    base = posed.settings[0].system if posed else System.of(case.scenarios((), scope))
    wording = Wording.of(solved)
    composer = _Composer(solved, base, wording, decimal_comma)
    read = composer.reader(base, scope)
    data = _data_in_unknown(posed) if posed else _data_of(base, _shared_regions(solved, base))
    parts, problems = [], list[Problem]()
    for part_id, part in solved.parts.items():
        try:
            parts.append(composer.part(part, workings[part_id]))
        except CaseError as error:
            problems += error.problems
    if problems:
        raise CaseError(*problems)
    intro = read(posed.prose(case.intro) if posed else case.intro)
    facts = facts_by_part(solved, base, intro, {part.id: part.ask for part in parts}, decimal_comma, posed)
    parts = with_given([replace(part, facts=facts[part.id], changes=data_of(facts[part.id])) for part in parts])
    parts, marks = with_worth(parts)
    data = replace(data, notes=data.notes + sources_note(case) + scope_note(parts))
    return wording(QuestionText(read.text(case.title), intro, data, tuple(parts), marks))


def _shared_regions(solved: SolvedCase, base: System) -> tuple[Region, ...]:
    """The zones, if every part that has any has the same, on the case's own buses."""
    options = (part.setting.options for part in solved.parts.values())
    found = {each.regions for each in options if isinstance(each, StudyOptions) and each.regions}
    regions = found.pop() if len(found) == 1 else ()
    return regions if {bus for region in regions for bus in region.buses} == base.scenario.bus_names else ()


def _data_of(system: System, regions: tuple[Region, ...] = ()) -> Data:
    tables, notes = describe(system)
    has_diagram = len(system.scenario.buses) > 1 and system.is_hand_sized
    return Data(
        tuple(tables), notes, (question_diagram(system.periods[0], system.units, regions),) if has_diagram else ()
    )


def _data_in_unknown(posed: Posed) -> Data:
    versions = [_data_of(setting.system) for setting in posed.settings]
    tables, figures = (
        posed.lifted([each.tables for each in versions]),
        posed.lifted([each.figures for each in versions]),
    )
    return Data(
        tuple(tables), sentences(posed.lifted([split_sentences(each.notes) for each in versions])), tuple(figures)
    )


@dataclass
class _Composer:
    solved: SolvedCase
    base: System
    wording: Wording
    decimal_comma: bool

    def reader(self, system: System, scope: Scope, home: Question | None = None) -> ProseReader:
        folder, relabel = self.solved.case.folder, References(self.questions, home).relabelled
        return ProseReader(system.scenario, scope, folder, decimal_comma=self.decimal_comma, relabel=relabel)

    @cached_property
    def questions(self) -> list[Question]:
        return self.solved.case.questions

    def part(self, solved_part: SolvedPart, working: Working) -> PartText:
        question, setting = solved_part.question, solved_part.setting
        part, system = question.part, setting.system
        reader = self.reader(system, setting.scope, question)
        posed = Posed.of_part(solved_part.threshold) if solved_part.threshold else None

        def read(written: str) -> Prose:
            return reader(posed.prose(written) if posed else written)

        answered = self.reader(system, scope_with_own_results(solved_part), question)
        closing = answered(chosen_conclusion(solved_part))
        if closing:
            working = replace(working, conclusion=plain(closing.markdown))
        sheet = Sheet()
        for name in part.show:
            show_exhibit(sheet, system, name)
        exhibits = tuple(sheet.steps)
        if exhibits and (posed or uses_answers(solved_part, self.base)):
            moved = (replace(step, id=f"show/{step.id}") for step in exhibits)
            exhibits, working = (), replace(working, steps=(*moved, *working.steps))
        wants_answer = bool(part.study_name or part.answer or part.choices)
        asked = tuple(asked_of(solved_part))
        return PartText(
            id=question.id,
            label=question.label[question.label.rfind(")(") + 1 :] if question.depth else question.label,
            depth=question.depth,
            ask=read(part.ask) if part.ask or not part.study_name else as_prose(self.wording(default_ask(solved_part))),
            marks=part.marks,
            changes=Data((), Text()),
            exhibits=exhibits,
            choices=tuple(Choice(read(text), n in part.correct) for n, text in enumerate(part.choices, 1)),
            points=tuple(Point(answered(point.point), point.marks) for point in part.answer),
            hint=read(part.hint),
            working=working,
            full_label=question.label,
            wants_answer=wants_answer,
            asked=asked,
            own_points=tuple(own_points(solved_part, asked, answered)),
            closing=with_verdict_in_bold(closing),
            is_discussion=not part.study_name and not part.parts,
            asks_for_exhibits=bool(part.find and solved_part.exhibits),
        )

"""Draws the variants of a case or a paper, and writes them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from workings.assessment import records, report
from workings.assessment.allot import MOST_VARIANTS, Draw, Pool, TooFewDraws, allot, scrambled
from workings.assessment.shared_folder import Tables, adds_only, file_stems, in_the_way, tables_of
from workings.assessment.space import Space, Trial, try_draw
from workings.assessment.workers import Workers
from workings.case.reading.case import Case, Changes
from workings.case.reading.paper import Paper, cases_of, share_out
from workings.document.compose import assemble
from workings.document.editions import in_edition
from workings.document.packing import unpacked
from workings.errors import CaseError, NoSolution, Place, Problem, WorkingsError, warn_of
from workings.files import is_same_file, keep_copy, spare_inputs, write_atomically
from workings.rendering.formats import file_name, save_document
from workings.rendering.overwriting import check_documents
from workings.rendering.style import Style

if TYPE_CHECKING:
    from workings.rendering.moodle import Item


@dataclass(frozen=True)
class Students:
    names: Sequence[str]
    are_numbers: bool = False

    @classmethod
    def numbered(cls, count: int) -> "Students":
        check_count(count)
        return cls([str(number) for number in range(1, count + 1)], are_numbers=True)

    def in_order_of_choice(self, seed: str) -> Sequence[str]:
        """Who draws first: numbers in order, so that more leave the earlier alone; names by hash, however listed."""
        return self.names if self.are_numbers else sorted(self.names, key=lambda name: scrambled(seed, name))


def check_count(count: int) -> None:
    if not 1 <= count <= MOST_VARIANTS:
        raise CaseError(f"the number of variants must be from 1 to {MOST_VARIANTS}, not {count}")


@dataclass(frozen=True)
class Output:
    folder: Path
    formats: Sequence[str]
    editions: Sequence[str]
    style: Style
    templates: Path | None
    inputs: Sequence[Path | None] = ()  # besides the case's own, which nothing may replace either
    keep: Path | None = None  # a record that was asked for by name


@dataclass(frozen=True)
class Drawn:
    source: Case | Paper
    students: Students
    seed: str
    pools: Sequence[Pool]
    draws: Mapping[str, Draw]  # in the roster's order
    moved: Sequence[str]  # those whose own draw another student had
    redrawn: Sequence[str]  # those who could not keep the draw of an earlier run

    def settings(self, student: str) -> dict[str, str]:
        pairs = zip(self.pools, self.draws[student], strict=True)
        return {pool.prefix + name: text for pool, n in pairs for name, text in pool.space.values(n).items()}

    def packed(self, student: str) -> list[bytes]:
        return [pool.trials[number].packed for pool, number in zip(self.pools, self.draws[student], strict=True)]

    def answers(self) -> Iterator[tuple[str, str, str, float, str]]:
        for student, draw in self.draws.items():
            for pool, number in zip(self.pools, draw, strict=True):
                yield from (
                    (student, pool.prefix + r.part, r.key, r.value, r.unit) for r in pool.trials[number].results
                )

    def summary(self) -> str:
        count = f"{len(self.draws)} {'variants' if len(self.draws) > 1 else 'variant'}, with seed {self.seed}."
        return "\n".join([count, *report.rejections(self.pools), "", *report.spread(self.pools, self.draws)]).strip()

    def warnings(self) -> list[str]:
        warnings = list(report.unfairness(self.pools, self.draws))
        if not self.redrawn:
            return warnings
        lost = f"the earlier variants of {report.some(self.redrawn)} were not kept: the seed has changed, or they are no longer valid"
        return [lost, *warnings]


def pools_of(source: Case | Paper, settings: Changes) -> list[Pool]:
    """A pool for each question. A parameter that `--set` or a paper's `with` gives a value is not drawn."""
    fixed: list[Changes] = [settings]
    if isinstance(source, Paper):
        fixed = [
            {**entry.changes, **share}
            for entry, share in zip(source.questions, share_out(settings, source), strict=True)
        ]
    pools = []
    for (prefix, case), paths in zip(cases_of(source), fixed, strict=True):
        given = {path.removeprefix("parameters.") for path in paths}
        choices = {name: values for name, values in Space.of(case).choices.items() if name not in given}
        pools.append(Pool(prefix, Space(case, choices)))
    return pools


def draw_variants(
    source: Case | Paper,
    settings: Changes,
    students: Students,
    seed: str,
    record: Path | None,
    workers: Workers,
    decimal_comma: bool,
) -> Drawn:
    """A valid, distinct draw for each student. `source` already has `settings`; those in `record` keep their draws."""
    check_count(len(students.names))
    pools = pools_of(source, settings)
    if len(students.names) > 1 and not any(pool.space.choices for pool in pools):
        fix = "give a parameter some values, as in load: {default: 270, choose: [240, 270, 300]}"
        raise CaseError(Problem(f"there is nothing to choose, so there is only 1 variant; {fix}", Place(source.file)))

    def test(wanted: Sequence[tuple[Pool, int]]) -> list[Trial]:
        return workers.run(
            try_draw, [(pool.space.case, pool.space.values(n), decimal_comma) for pool, n in wanted], "drawing"
        )

    earlier = records.read_record(record, pools, seed) if record else {}
    kept = {student: draw for student, draw in earlier.items() if draw is not None}
    try:
        draws, moved = allot(pools, students.in_order_of_choice(seed), seed, kept, test)
    except TooFewDraws as error:
        raise NoSolution(*error.at(Place(source.file)).problems, "\n".join(report.rejections(pools))) from None
    redrawn = [name for name in students.names if earlier.get(name, draws[name]) != draws[name]]
    return Drawn(source, students, seed, pools, {name: draws[name] for name in students.names}, moved, redrawn)


def _write_one(
    source: Case | Paper, packed: Sequence[bytes], label: str, stem: str, output: Output
) -> "list[list[Item]]":
    """Write one student's files, and return their Moodle questions for each edition, which go into a shared file."""
    whole = replace(assemble(source, list(map(unpacked, packed)), output.style.decimal_comma), variant=label)
    quizzes = []
    for edition in output.editions:
        document = in_edition(whole, edition, output.style.is_brief)
        for format in output.formats:
            if format != "moodle":
                path = output.folder / file_name(stem, edition, format)
                save_document(document, format, output.style, output.templates, path)
            elif edition in _quiz_editions(output):
                from workings.rendering.moodle import moodle_questions

                quizzes.append(moodle_questions(document, output.style, output.templates))
    return quizzes


def _quiz_editions(output: Output) -> list[str]:
    """The editions to write for Moodle. A quiz is its own question sheet, so `questions` counts only if alone."""
    editions = [edition for edition in output.editions if edition != "questions"] or list(output.editions)
    return editions if "moodle" in output.formats else []


def write_variants(drawn: Drawn, output: Output, workers: Workers) -> Tables:
    """Returns where the record and the answers went."""
    stem, names, are_numbers = Path(drawn.source.file).stem, list(drawn.draws), drawn.students.are_numbers
    stems, tables = file_stems(stem, names, are_numbers), tables_of(stem, output.folder)
    record = records.write_record(drawn.pools, drawn.draws, drawn.seed, stems)
    _check_outputs(drawn.source, output, stems.values(), tables, record)
    jobs = [
        (drawn.source, drawn.packed(name), f"Variant {name}" if are_numbers else name, stems[name], output)
        for name in names
    ]
    quizzes = workers.run(_write_one, jobs, "writing") if output.formats else []
    for position, edition in enumerate(_quiz_editions(output)):
        from workings.rendering.moodle import write_quiz

        quiz = write_quiz([own[position] for own in quizzes], output.templates)
        write_atomically(output.folder / file_name(stem, edition, "moodle"), quiz)
    parameters = [prefix + name for prefix, case in cases_of(drawn.source) for name in case.parameters]
    for path in in_the_way(tables, parameters):
        warn_of(
            [
                Problem(
                    f"this was not written for the case as it is now, and is kept as {keep_copy(path).name}",
                    Place(str(path)),
                )
            ]
        )
    write_atomically(tables.record, record)
    write_atomically(tables.answers, records.as_csv(records.ANSWER_COLUMNS, drawn.answers()))
    return tables


def _check_outputs(source: Case | Paper, output: Output, stems: Iterable[str], tables: Tables, record: bytes) -> None:
    """Raises WorkingsError if an input would be lost. The record that is kept may only gain lines."""
    inputs, keep = [*source.files, *output.inputs], output.keep
    formats = [format for format in output.formats if format != "moodle"]
    names = [file_name(stem, edition, format) for stem in stems for edition in output.editions for format in formats]
    names += [file_name(Path(source.file).stem, edition, "moodle") for edition in _quiz_editions(output)]
    check_documents([*(output.folder / name for name in names), tables.answers], [*inputs, keep])
    spare_inputs([tables.record], inputs)
    if keep and is_same_file(keep, tables.record) and not adds_only(keep, record):
        fix = "write somewhere else, or leave out --keep to bring it up to date"
        raise WorkingsError(
            Problem(f"the output would write over lines of this file, which is an input; {fix}", Place(str(keep)))
        )


def earlier_record(source: Case | Paper, folder: Path | None, students: Students) -> Path | None:
    """The record that an earlier run left in the folder. Numbered variants need none, as they never change."""
    path = tables_of(Path(source.file).stem, folder).record if folder and not students.are_numbers else None
    return path if path and path.is_file() else None

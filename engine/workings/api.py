"""The public Python API: load, solve, render, variants and mark."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from workings.assessment.courier import with_files_carried
from workings.assessment.marking.cohort import Record, Student, read_students, record_beside
from workings.assessment.marking.draws import Manner
from workings.assessment.marking.names import PartNames
from workings.assessment.marking.responses import read_responses, responses_in
from workings.assessment.marking.results import MarkedClass
from workings.assessment.marking.run import has_marks, mark_class, write_marks
from workings.assessment.records import ANSWER_COLUMNS
from workings.assessment.roster import checked_names, read_roster
from workings.assessment.variants import Drawn, Output, Students, draw_variants, earlier_record, write_variants
from workings.assessment.workers import Workers
from workings.case.reading.case import Case
from workings.case.reading.loading import case_from_data, graph_as_data
from workings.case.reading.paper import Paper, build_source, changed, is_paper
from workings.case.source.tree import placed
from workings.derivation.ledger import Ledger
from workings.document.compose import compose
from workings.document.editions import EDITIONS, in_edition
from workings.errors import Place, WorkingsError, suggest
from workings.rendering.formats import FORMATS, save_document, write_document
from workings.rendering.house_style import HouseStyle, house_style
from workings.rendering.overwriting import check_documents, style_files
from workings.solution.paper import Solved, SolvedPaper, checked, plain_results, read_source, solve_source
from workings.solution.run import no_progress

if TYPE_CHECKING:
    import pandas as pd

_TABLE_SUBJECTS = {"generators": "Generator", "loads": "Load", "buses": "Bus", "lines": "Line", "owners": "Owner"}


def load(source: Any, changes: Mapping[str, Any] | None = None) -> Case | Paper:
    """Read and check a case or a paper.

    `source` is the path of a file, a mapping with the keys of one, a networkx graph, a Case or a Paper.
    `changes` maps paths to values, as `with` does. Raises CaseError, listing every problem found.
    """
    changes = changes or {}
    if isinstance(source, Case | Paper):
        return checked(changed(source, changes)) if changes else source
    if isinstance(source, str | PathLike):
        return read_source(Path(source), changes)
    if is_paper(source):
        return checked(build_source(placed(source, Place("paper")), "paper", None, changes))
    if isinstance(source, Mapping):
        return checked(case_from_data(source, changes))
    if hasattr(source, "edges") and hasattr(source, "nodes"):
        return checked(case_from_data(graph_as_data(source), changes))
    raise TypeError(f"expected a path, a mapping, a networkx graph, a Case or a Paper, not {type(source).__name__}")


class Solution:
    """The results of every part. `solution["e"]["price.3"]` is one number; in a notebook it shows the worked solution."""

    def __init__(self, solved: Solved) -> None:
        self._solved = solved

    @cached_property
    def results(self) -> dict[str, dict[str, float]]:
        """Unrounded, by part and result key."""
        return plain_results(self._solved)

    def __getitem__(self, part: str) -> dict[str, float]:
        return self.results[part]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each result, with the columns part, key, value and unit."""
        import pandas as pd

        rows = [
            (part, key, float(s.value), s.unit.text)
            for part, results in self._solved.results(in_full=True)
            for key, s in results.items()
        ]
        return pd.DataFrame(rows, columns=["part", "key", "value", "unit"])

    def table(self, of: str, part: str | None = None) -> "pd.DataFrame":
        """The results for the `generators`, `loads`, `buses` or `lines` of a part, by default the last: a column for each."""
        import pandas as pd

        outcomes = {part_id: solved.outcome for part_id, solved in self._solved.parts.items() if solved.outcome}
        part = part or next(reversed(outcomes), "")
        for word, known in ((of, _TABLE_SUBJECTS), (part, outcomes)):
            if word not in known:
                raise WorkingsError(f"there is no table for {word}; {suggest(word, known)}")
        return pd.DataFrame.from_dict(_table_rows(outcomes[part].whole_ledger, _TABLE_SUBJECTS[of]), orient="index")

    def _repr_html_(self) -> str:
        # A frame keeps the document's styles out of the notebook, and the notebook's out of the document.
        html = escape(render(self).decode())
        return f'<iframe title="Worked solution" sandbox style="width: 100%; height: 45em; border: 0" srcdoc="{html}"></iframe>'

    def __repr__(self) -> str:
        return f"<Solution with parts {', '.join(self.results)}>"


def _table_rows(ledger: Ledger, subject: str) -> dict[Any, dict[str, float]]:
    """The results for one kind of element, by its name and then by stem. With periods, a row is (name, period)."""
    public = [entry for entry in ledger.entries.values() if not entry.stem.startswith("_")]
    entries = [entry for entry in public if entry.name and ledger.topics[entry.stem].of == subject]
    in_periods = [entry for entry in entries if entry.period]
    rows: dict[Any, dict[str, float]] = {}
    for entry in in_periods or entries:
        row = (entry.name, entry.period) if in_periods else entry.name
        rows.setdefault(row, {})[entry.stem] = float(entry.symbol.value)
    return rows


def solve(source: Any, changes: Mapping[str, Any] | None = None) -> Solution:
    """Solve every part of anything that `load` takes. Raises NoSolution, with the reason, for an impossible case."""
    return Solution(solve_source(load(source, changes)))


def _chosen(names: str | Iterable[str], known: Collection[str], kind: str) -> list[str]:
    listed = list(dict.fromkeys([names] if isinstance(names, str) else names))
    for name in listed:
        if name not in known:
            raise WorkingsError(f"there is no {kind} {name}; {suggest(name, known)}")
    return listed


def render(
    source: Any,
    path: str | PathLike[str] | None = None,
    *,
    format: str | None = None,
    edition: str = "solution",
    templates: str | PathLike[str] | None = None,
    **style: Unpack[HouseStyle],
) -> bytes:
    """The document for a Solution, or for anything that `load` takes.

    It is also written to `path`, if one is given. `format` defaults to the path's suffix, and otherwise to `html`.
    `templates` is a folder whose files replace the built-in templates of the same names.
    `style` takes `decimals`, `decimal_comma`, `page_size`, `logo`, `answer_space`, `tolerance` and `detail`.
    """
    suffix = Path(path).suffix.lower() if path else ""
    format = format or next((name for name in FORMATS if FORMATS[name] == suffix), suffix.removeprefix(".") or "html")
    _chosen(format, FORMATS, "format")
    look, folder = house_style(**style), Path(templates) if templates else None
    solution = source if isinstance(source, Solution) else solve(source)
    if path:
        solved = solution._solved
        read = solved.paper if isinstance(solved, SolvedPaper) else solved.case
        check_documents([Path(path)], [*read.files, *style_files(folder, style.get("logo"))])
    document = in_edition(compose(solution._solved, look.decimal_comma), edition, look.is_brief)
    if path:
        return save_document(document, format, look, folder, Path(path))
    return write_document(document, format, look, folder)


class Variants(Mapping[str, Case | Paper]):
    """Each student's own case or paper, by name or by number from "1"."""

    def __init__(self, drawn: Drawn) -> None:
        self._drawn = drawn

    def __getitem__(self, student: str) -> Case | Paper:
        return changed(self._drawn.source, self._drawn.settings(student))

    def __iter__(self) -> Iterator[str]:
        return iter(self._drawn.draws)

    def __len__(self) -> int:
        return len(self._drawn.draws)

    @property
    def report(self) -> str:
        """Why draws were rejected, and how the answers are spread."""
        return self._drawn.summary()

    @property
    def warnings(self) -> list[str]:
        """The ways in which the variants are not equally hard, and who could not keep an earlier one."""
        return self._drawn.warnings()

    def to_frame(self) -> "pd.DataFrame":
        """The results that the parts ask for, with the columns variant, part, key, value and unit."""
        import pandas as pd

        return pd.DataFrame(self._drawn.answers(), columns=list(ANSWER_COLUMNS))


def variants(
    source: Any,
    folder: str | PathLike[str] | None = None,
    *,
    count: int | None = None,
    roster: Iterable[str] | str | PathLike[str] | None = None,
    seed: int | str = 0,
    executor: Executor | None = None,
    formats: str | Iterable[str] = ("html", "pdf"),
    editions: str | Iterable[str] = ("questions", "solution"),
    templates: str | PathLike[str] | None = None,
    **style: Unpack[HouseStyle],
) -> Variants:
    """Draw `count` variants, or one for each name in `roster`, which is a list or a file.

    With a `folder`, write them there as the command does. The work goes to `executor`, or stays in this process.
    """
    if (count is None) == (roster is None):
        raise TypeError("give either count or roster")
    if isinstance(roster, str | PathLike):
        students = Students(read_roster(Path(roster)))
    elif roster is not None:
        students = Students(checked_names((str(name), None) for name in roster))
    else:
        students = Students.numbered(count or 0)
    loaded, own_templates = load(source), Path(templates) if templates else None
    output = Output(
        Path(folder or ""),
        _chosen(formats, FORMATS, "format"),
        _chosen(editions, EDITIONS, "edition"),
        house_style(**style),
        own_templates,
        [Path(roster) if isinstance(roster, str | PathLike) else None, *style_files(own_templates, style.get("logo"))],
    )
    workers, record = (
        Workers(with_files_carried(executor, loaded, own_templates), no_progress),
        earlier_record(loaded, output.folder if folder else None, students),
    )
    drawn = draw_variants(loaded, {}, students, str(seed), record, workers, output.style.decimal_comma)
    if folder:
        write_variants(drawn, output, workers)
    return Variants(drawn)


class Marks:
    """A marked class."""

    def __init__(self, marked: MarkedClass) -> None:
        self._marked = marked

    @property
    def report(self) -> str:
        """The mean and range, and the marks that are left for a person to give."""
        return self._marked.summary()

    @property
    def warnings(self) -> list[str]:
        """Each line that could not be marked, and then what was assumed in order to read the others."""
        return [str(query) for query in self._marked.queries]

    def to_frame(self) -> "pd.DataFrame":
        """As marks.csv, with the columns variant, part, key, given, right, outcome and marks."""
        return self._marked.marks()

    def totals(self) -> "pd.DataFrame":
        """By student, with the columns marks, out_of and by_hand. One who gave no answers has NaN for marks."""
        return self._marked.totals()


def mark(
    source: Any,
    answers: "str | PathLike[str] | pd.DataFrame",
    folder: str | PathLike[str] | None = None,
    *,
    keep: Variants | str | PathLike[str] | None = None,
    executor: Executor | None = None,
    templates: str | PathLike[str] | None = None,
    **style: Unpack[HouseStyle],
) -> Marks:
    """Mark the answers in a CSV or XLSX file, or in a pandas table with the same columns.

    `keep` has each student's data: a variants.csv, by default the one beside `answers`, or what `variants` returned.
    With a `folder`, write there what the command does. The work goes to `executor`, or stays in this process.
    """
    loaded = load(source)
    manner = Manner(house_style(**style), Path(templates) if templates else None, has_marks(loaded), bool(folder))
    file = Path(answers) if isinstance(answers, str | PathLike) else None
    responses = read_responses(file, PartNames(loaded)) if file else responses_in(answers, PartNames(loaded))
    record, record_file = None, None
    if isinstance(keep, Variants):
        record = Record("the variants", [Student(name, keep._drawn.settings(name)) for name in keep])
    elif record_file := Path(keep) if keep else file and record_beside(file, loaded):
        record = read_students(record_file)
    workers = Workers(with_files_carried(executor, loaded, manner.templates), no_progress)
    marked = mark_class(loaded, {}, responses, record, manner, workers)
    if folder:
        inputs = [file, record_file, *style_files(manner.templates, style.get("logo"))]
        marked = write_marks(marked, loaded, Path(folder), inputs, manner, workers)
    return Marks(marked)

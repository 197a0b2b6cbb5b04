"""The public Python API: load, solve and render."""

from collections.abc import Mapping
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workings.case.loading import case_from_data, graph_as_data
from workings.case.model import Case
from workings.case.paper import Paper, build_source, changed, is_paper
from workings.case.source import placed
from workings.errors import Place, WorkingsError, suggest
from workings.files import write_atomically
from workings.output.formats import FORMATS, write_document
from workings.output.style import Style
from workings.solution.paper import Solved, checked, read_source, solve_source

if TYPE_CHECKING:
    import pandas as pd

    from workings.document.model import Document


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
        return {
            part: {key: float(s.value) + 0.0 for key, s in results.items()} for part, results in self._solved.results()
        }

    def __getitem__(self, part: str) -> dict[str, float]:
        return self.results[part]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each result, with the columns part, key, value and unit."""
        import pandas as pd

        rows = [
            (part, key, float(s.value), s.unit.text)
            for part, results in self._solved.results()
            for key, s in results.items()
        ]
        return pd.DataFrame(rows, columns=["part", "key", "value", "unit"])

    def table(self, of: str, part: str | None = None) -> "pd.DataFrame":
        """The results for the `generators`, `loads`, `buses` or `lines` of a part, by default the last: a column for each."""
        import pandas as pd

        subjects = {"generators": "Generator", "loads": "Load", "buses": "Bus", "lines": "Line", "owners": "Owner"}
        outcomes = {part_id: solved.outcome for part_id, solved in self._solved.parts.items() if solved.outcome}
        part = part or next(reversed(outcomes), "")
        for word, known in ((of, subjects), (part, outcomes)):
            if word not in known:
                raise WorkingsError(f"there is no table for {word}; {suggest(word, known)}")
        ledger, cells = outcomes[part].ledger, dict[Any, dict[str, float]]()
        entries = [
            e
            for e in ledger.entries.values()
            if e.name and not e.stem.startswith("_") and ledger.topics[e.stem].of == subjects[of]
        ]
        by_period = any(entry.period for entry in entries)
        for entry in (entry for entry in entries if entry.period or not by_period):
            cells.setdefault((entry.name, entry.period) if by_period else entry.name, {})[entry.stem] = float(
                entry.symbol.value
            )
        return pd.DataFrame.from_dict(cells, orient="index")

    @cached_property
    def _document(self) -> "Document":
        from workings.document.compose import compose

        return compose(self._solved)

    def _repr_html_(self) -> str:
        # A frame keeps the document's styles out of the notebook, and the notebook's out of the document.
        html = escape(render(self).decode())
        return f'<iframe title="Worked solution" sandbox style="width: 100%; height: 45em; border: 0" srcdoc="{html}"></iframe>'

    def __repr__(self) -> str:
        return f"<Solution with parts {', '.join(self.results)}>"


def solve(source: Any, changes: Mapping[str, Any] | None = None) -> Solution:
    """Solve every part of anything that `load` takes. Raises NoSolution, with the reason, for an impossible case."""
    return Solution(solve_source(load(source, changes)))


def render(
    source: Any,
    path: str | PathLike[str] | None = None,
    *,
    format: str | None = None,
    templates: str | PathLike[str] | None = None,
) -> bytes:
    """The worked solution of a Solution, or of anything that `load` takes.

    It is also written to `path`, if one is given. `format` defaults to the path's suffix, and otherwise to `html`.
    `templates` is a folder whose files replace the built-in templates of the same names.
    """
    format = format or (Path(path).suffix.lstrip(".").lower() if path else "") or "html"
    if format not in FORMATS:
        raise WorkingsError(f"there is no format {format}; {suggest(format, FORMATS)}")
    solution = source if isinstance(source, Solution) else solve(source)
    content = write_document(solution._document, format, Style(), Path(templates) if templates else None)
    if path:
        write_atomically(Path(path), content)
    return content

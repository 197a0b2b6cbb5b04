"""The Paper: a validated paper file with its cases read, and how changes are shared out among them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import PrivateAttr

from workings.case.reading.case import Case, Changes
from workings.case.reading.loading import CASE_SUFFIXES, load_case
from workings.case.reading.overrides import apply_changes
from workings.case.reading.validation import problem_at, validate
from workings.case.schema.keys import keys_of
from workings.case.schema.paper import Entry, PaperFile
from workings.case.scope import Scope
from workings.case.source.encodings import read_text
from workings.case.source.named_files import named_files
from workings.case.source.tree import Section, place_of, placed
from workings.case.source.yaml_reader import parse_yaml
from workings.errors import CaseError, Place, Problem, suggest

_LONGEST_FILE_NAME = 250
_OWN_KEYS = ("title", "teaches", "intro", "time_allowed", "answer_any")


class Paper(PaperFile):
    """An exam or a tutorial sheet, with a case for each question."""

    _source: Section = PrivateAttr()
    _folder: Path | None = PrivateAttr(None)
    _cases: tuple[Case, ...] = PrivateAttr(())
    _own_files: tuple[Path, ...] = PrivateAttr(())

    @property
    def cases(self) -> tuple[Case, ...]:
        """Each question's case, with the paper's changes made."""
        return self._cases

    @property
    def source(self) -> Section:
        return self._source

    @property
    def folder(self) -> Path | None:
        return self._folder

    @property
    def file(self) -> str:
        return self._source.place.file if self._source.place else "paper"

    @property
    def files(self) -> tuple[Path, ...]:
        """Its own file, its cases and all that they name, which no output may replace."""
        return (*self._own_files, *(file for case in self._cases for file in case.files))


class CaseReader:
    """Reads and changes the cases of a paper. The preview has its own, which keeps those that are as they were."""

    def tree(self, path: Path) -> Any:
        return parse_yaml(read_text(path), str(path))

    def case(self, tree: Any, path: Path, changes: Changes) -> Case:
        return load_case(tree, str(path), path.parent, changes)

    def changed(self, case: Case, settings: Changes) -> Case:
        return changed_case(case, settings)


_AFRESH = CaseReader()


def is_paper(tree: Any) -> bool:
    return isinstance(tree, Mapping) and "questions" in tree


def cases_of(source: Case | Paper) -> list[tuple[str, Case]]:
    """Each case, with what goes before the ids of its parts: `2.` in a paper, and nothing for a case alone."""
    return [("", source)] if isinstance(source, Case) else [(f"{n}.", case) for n, case in enumerate(source.cases, 1)]


def build_source(
    tree: Any, file: str, folder: Path | None, settings: Changes, reader: CaseReader = _AFRESH
) -> Case | Paper:
    """The case or the paper that a tree holds, with `--set`'s changes made."""
    settings = placed(settings, Place(file))
    if is_paper(tree):
        written = _validated(tree)
        return _changed_paper(_paper_of(written, tree, folder, _read_cases(written, folder, reader)), settings, reader)
    return load_case(tree, file, folder, settings)


def changed(source: Case | Paper, settings: Changes, reader: CaseReader = _AFRESH) -> Case | Paper:
    if isinstance(source, Case):
        return reader.changed(source, settings)
    return _changed_paper(source, placed(settings, Place(source.file)), reader)


def changed_case(case: Case, settings: Changes) -> Case:
    if not settings:
        return case
    return load_case(case.source, case.file, case.folder, settings, case.history)


def _validated(tree: Section) -> PaperFile:
    if stray := [key for key in tree if key in keys_of(Case) and key not in keys_of(Paper)]:
        fix = "`questions` makes this file a paper; a case has `parts` instead, and a paper names case files"
        raise CaseError(problem_at(tree, (stray[0],), fix))
    paper = validate(PaperFile, tree, Scope())
    optional = sum(not entry.compulsory for entry in paper.questions)
    if paper.answer_any and paper.answer_any > optional:
        fix = f"it counts the questions that are not compulsory, and there are only {optional}; lower it"
        raise CaseError(problem_at(tree, ("answer_any",), fix))
    return paper


def _paper_of(written: PaperFile, tree: Section, folder: Path | None, cases: Sequence[Case]) -> Paper:
    own = (*([Path(tree.place.file).absolute()] if folder and tree.place else []), *named_files(tree, folder))
    return Paper.model_construct(
        written.model_fields_set, **dict(written), _source=tree, _folder=folder, _cases=tuple(cases), _own_files=own
    )


def _read_cases(paper: PaperFile, folder: Path | None, reader: CaseReader) -> list[Case]:
    cases, problems = [], list[Problem]()
    for number, entry in enumerate(paper.questions, 1):
        try:
            cases.append(_read_case(paper, entry, folder or Path(), reader))
        except CaseError as error:
            problems += error.at(place_of(entry.case), f"question {number}: ").problems
    if problems:
        raise CaseError(*problems)
    return cases


def _read_case(paper: PaperFile, entry: Entry, folder: Path, reader: CaseReader) -> Case:
    path = folder / entry.case.replace("\\", "/")
    if path.suffix.lower() not in CASE_SUFFIXES or not entry.case.isprintable() or len(entry.case) > _LONGEST_FILE_NAME:
        raise CaseError(f"name a case file, ending in {' or '.join(CASE_SUFFIXES)}")
    if not path.is_file():
        beside = [file.name for file in sorted(path.parent.glob("*")) if file.suffix.lower() in CASE_SUFFIXES]
        raise CaseError(
            f"there is no file {entry.case}, counting from the paper's folder; {suggest(path.name, beside)}"
        )
    tree = reader.tree(path)
    if is_paper(tree):
        raise CaseError(f"{entry.case} is a paper; list its cases here instead")
    return reader.case(tree, path, _wording_of(paper, tree) | entry.changes)


def _wording_of(paper: PaperFile, case_tree: Any) -> dict[str, Any]:
    """The paper's numbering, notation and terms, as changes to one of its cases. They prevail over the case's own."""
    changes: dict[str, Any] = {"numbering": paper.numbering} if "numbering" in paper.model_fields_set else {}
    for key, chosen in (("notation", paper.notation), ("terms", paper.terms)):
        own = case_tree.get(key) if isinstance(case_tree, Mapping) else None
        if chosen and isinstance(own, Mapping | None):
            changes[key] = {**(own or {}), **chosen}
    return changes


def _changed_paper(paper: Paper, settings: Changes, reader: CaseReader) -> Paper:
    if not settings:
        return paper
    own = {path: value for path, value in settings.items() if path in _OWN_KEYS}
    shares = share_out(settings, paper)
    cases = [reader.changed(case, share) for case, share in zip(paper.cases, shares, strict=True)]
    tree = apply_changes(paper.source, own)
    return _paper_of(_validated(tree), tree, paper.folder, cases)


def share_out(settings: Changes, paper: Paper) -> list[dict[str, Any]]:
    """Each question's settings. `2.limit` is for question 2, and `limit` for every question that has it."""
    shares: list[dict[str, Any]] = [{} for _ in paper.cases]
    numbers = {str(n + 1): n for n in range(len(shares))}
    for path, value in settings.items():
        if path in _OWN_KEYS:
            continue
        first, _, rest = path.partition(".")
        if first in numbers and rest:
            shares[numbers[first]][placed(rest, place_of(path))] = value
            continue
        takers = [share for share, case in zip(shares, paper.cases, strict=True) if _takes(case, path)]
        if not takers:
            raise CaseError(_no_taker_problem(path, paper))
        for share in takers:
            share[path] = value
    return shares


def _no_taker_problem(path: str, paper: Paper) -> Problem:
    first, _, rest = path.partition(".")
    parameters = [name for case in paper.cases for name in case.parameters]
    if parameters and not rest:
        fix = suggest(path, parameters)
    else:
        example = rest if first.isdigit() else path
        fix = f"put a question's number, from 1 to {len(paper.cases)}, before the path, as in 1.{example}"
    return Problem(f"{path}: no question has this; {fix}", place_of(path))


def _takes(case: Case, path: str) -> bool:
    """Whether the case has the parameter, key or element that a path starts with."""
    first, *rest = path.removeprefix("parameters.").split(".")
    if first in case.parameters or (not rest and first in keys_of(Case)):
        return True
    section = getattr(case, first) if first in Case.model_fields else None
    return bool(section) and (not isinstance(section, Mapping) or rest[0] in ("*", *section))

"""What the commands share: their inputs, finding files, progress, and carrying on past a bad file."""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from workings.assessment.workers import cores
from workings.case.reading.loading import CASE_SUFFIXES
from workings.case.source.encodings import read_text
from workings.case.source.yaml_reader import parse_yaml
from workings.cli.wildcards import has_wildcard, matches
from workings.errors import CaseError, Place, Problem

T = TypeVar("T")


def progress(items: Sequence[T], label: str) -> Iterable[T]:
    """A bar on a terminal, once the work has lasted a second."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, desc=label, delay=1, leave=False)
    return bar


def report(message: object, is_error: bool = False) -> None:
    """Prints a line, clear of any bar."""
    write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print
    write(str(message), file=sys.stderr if is_error else sys.stdout)


def case_files(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the cases and papers that are in the folders named or match the wildcards, each once."""
    files, kinds = [], ", ".join(CASE_SUFFIXES)
    for path in paths:
        if path.is_dir():
            found, lack = _cases_among([path]), "this folder holds"
        elif has_wildcard(path):
            found, lack = _cases_among(matches(path)), "this matches"
        else:
            files.append(path)
            continue
        if not found:
            raise CaseError(Problem(f"{lack} no case files ({kinds})", Place(str(path))))
        files += found
    return list({file.resolve(): file for file in files}.values())


def _cases_among(paths: Sequence[Path]) -> list[Path]:
    files = (file for path in paths for file in (_unhidden(path) if path.is_dir() else [path]))
    return _without_graphs([file for file in files if file.suffix.lower() in CASE_SUFFIXES and file.is_file()])


def _unhidden(folder: Path) -> list[Path]:
    inside = sorted(folder.rglob("*"))
    return [file for file in inside if not any(part.startswith(".") for part in file.relative_to(folder).parts)]


def _without_graphs(files: Sequence[Path]) -> list[Path]:
    """The files, without any JSON that one of them names as its `graph`."""
    if not any(file.suffix.lower() == ".json" for file in files):
        return list(files)
    graphs = set()
    for file in files:
        with suppress(CaseError):
            text = read_text(file)
            if "graph" in text and ".json" in text.lower():
                names = _graph_names(parse_yaml(text, str(file)))
                graphs |= {os.path.abspath(file.parent / name) for name in names}
    return [file for file in files if file.suffix.lower() != ".json" or os.path.abspath(file) not in graphs]


def _graph_names(tree: Any) -> Iterator[str]:
    """The file named by each `graph` key, at any depth, since a part's `with` may name another."""
    if isinstance(tree, list):
        for item in tree:
            yield from _graph_names(item)
    elif isinstance(tree, dict):
        for key, value in tree.items():
            if key == "graph" and isinstance(value, str):
                yield value
            else:
                yield from _graph_names(value)


def add_paths(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a case, a paper, a folder, or *.yaml")


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument("-j", "--jobs", type=int, default=cores(), metavar="N", help="processes (default: all cores)")


def add_settings(parser: ArgumentParser) -> None:
    change = "change a parameter or a field, as in limit=160 or lines.1-3.capacity=null; may be repeated"
    parser.add_argument("--set", action="append", default=[], metavar="K=V", dest="settings", help=change)

"""Finds the other files that a case or a paper names, even while it is too broken to be read."""

import os
from collections.abc import Callable
from pathlib import Path

from workings.case.reading.loading import CASE_SUFFIXES
from workings.case.source.encodings import read_text
from workings.case.source.named_files import named_files
from workings.case.source.yaml_reader import parse_yaml
from workings.errors import CaseError

_MOST_FILES = 1000


def files_named_in(file: Path) -> list[Path]:
    """Those that a case or a paper itself names; none for any other file, or one that is not valid YAML."""
    if file.suffix.lower() not in CASE_SUFFIXES:
        return []
    try:
        return named_files(parse_yaml(read_text(file), str(file)), file.parent)
    except CaseError:
        return []


def files_of(
    path: Path,
    fetch: Callable[[Path], object] = lambda _: None,
    named_in: Callable[[Path], list[Path]] = files_named_in,
) -> list[Path]:
    """The file and the cases, tables, graphs and images that it may need. `fetch` is called before each is read."""
    files = [Path(os.path.abspath(path))]
    for file in files:
        fetch(file)
        files += [named for named in named_in(file) if named not in files][: _MOST_FILES - len(files)]
    return files

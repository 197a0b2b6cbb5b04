"""Finds the files that a source tree names: cases, tables, graphs and images."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

_HAS_ENDING = re.compile(r"\.[A-Za-z]")
_FILE = re.compile(r"(.{1,250}\.(?:ya?ml|json|csv|tsv|txt|xlsx|xlsm|graphml|gml|xml|m))(?:\s*[#!:].*)?", re.IGNORECASE)
_IMAGE = re.compile(r"\](?:\(|:)\s*<?((?:[^()<>\n]|\([^()<>\n]*\)){1,250}?\.(?:png|jpe?g|gif|svg))", re.IGNORECASE)


def named_files(tree: Any, folder: Path | None) -> list[Path]:
    """The full path of all that reads like a file's name, whether or not there is such a file."""
    names = (name.replace("\\", "/") for name in _names(tree) if name.isprintable())
    return [Path(os.path.abspath((folder or Path()) / name)) for name in dict.fromkeys(names)]


def _names(tree: Any) -> Iterator[str]:
    if isinstance(tree, dict | list):
        for inner in tree.values() if isinstance(tree, dict) else tree:
            yield from _names(inner)
    elif isinstance(tree, str) and _HAS_ENDING.search(tree):
        if whole := _FILE.fullmatch(tree):
            yield whole[1].rpartition("*")[2].strip()  # a column may have a factor before it
        yield from map(unquote, _IMAGE.findall(tree))

"""Runs jobs on workers that may share neither the caller's disk nor its working directory, as on a Dask cluster.

A job travels with the files that it reads. The worker puts them in a scratch folder, which stands for the caller's
disk: every Path in the job points into it. Whatever the job writes there comes back with its result.
"""

import glob
import io
import os
import pickle
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from workings.case.reading.case import Case
from workings.case.reading.paper import Paper
from workings.document.prose import IMAGE_TYPES, LARGEST_IMAGE
from workings.files import write_atomically

T = TypeVar("T")
_Files = Mapping[str, bytes]  # by their names in the scratch folder


def with_files_carried(executor: Executor | None, source: Case | Paper, templates: Path | None) -> Executor | None:
    """The executor, made able to work this source. The standard library's own are on this computer already."""
    if executor is None or isinstance(executor, ThreadPoolExecutor | ProcessPoolExecutor):
        return executor
    owners = [source, *(source.cases if isinstance(source, Paper) else ())]
    files = [(each.folder, file) for each in owners if each.folder for file in _images(each.folder, each.files)]
    if templates:
        files += [(templates, file) for file in templates.rglob("*") if file.is_file()]
    inputs = {f"{_name_of(folder)}/{file.relative_to(folder).as_posix()}": file.read_bytes() for folder, file in files}
    return _Courier(executor, inputs)


def _images(folder: Path, named: Iterable[Path]) -> Iterator[Path]:
    """Those that prose may embed. A case's tables and graphs have been read already."""
    home = os.path.abspath(folder)
    for image in (file for file in named if file.suffix.lower() in IMAGE_TYPES and file.is_relative_to(home)):
        between_placeholders = re.split(r"(?:\{\{.*?\}\})+", str(image.relative_to(home)))
        for file in filter(Path.is_file, folder.glob("*".join(map(glob.escape, between_placeholders)))):
            if file.resolve().is_relative_to(folder.resolve()) and file.stat().st_size <= LARGEST_IMAGE:
                yield file


def _name_of(path: Path) -> str:
    """Its place in the scratch folder. The root or drive is written in hexadecimal, which any system allows."""
    # An output replaces a link of its own name, and does not follow it.
    root, *rest = (path.resolve() if path.is_dir() else path.parent.resolve() / path.name).parts
    return "/".join([root.encode().hex(), *rest])


def _path_of(name: str) -> Path:
    root, *rest = name.split("/")
    return Path(bytes.fromhex(root).decode(), *rest)


class _Packer(pickle.Pickler):
    def persistent_id(self, thing: object) -> str | None:
        return _name_of(thing) if isinstance(thing, Path) else None


class _Unpacker(pickle.Unpickler):
    def __init__(self, job: bytes, scratch: Path) -> None:
        super().__init__(io.BytesIO(job))
        self._scratch = scratch

    def persistent_load(self, name: str) -> Path:
        return self._scratch / name


def _work(job: bytes, inputs: _Files) -> tuple[bytes, _Files]:
    """On the worker: the job's result, pickled, and the files that it wrote."""
    with TemporaryDirectory(prefix="workings-") as folder:
        scratch = Path(folder)
        for name, content in inputs.items():
            write_atomically(scratch / name, content)
        result = _Unpacker(job, scratch).load()()
        files = {file.relative_to(scratch).as_posix(): file for file in scratch.rglob("*") if file.is_file()}
        return pickle.dumps(result), {name: file.read_bytes() for name, file in files.items() if name not in inputs}


class _Courier(Executor):
    def __init__(self, executor: Executor, inputs: _Files) -> None:
        self._executor, self._inputs = executor, inputs
        self._away: dict[Future[Any], Future[Any]] = {}  # only until it is back, so that its files are not held

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        job, own = io.BytesIO(), Future[T]()
        _Packer(job).dump(partial(function, *arguments, **keywords))
        self._away[own] = theirs = self._executor.submit(_work, job.getvalue(), self._inputs)
        own.add_done_callback(lambda _: self._away.pop(own).cancel())
        theirs.add_done_callback(partial(_deliver, own))
        return own


def _deliver(own: Future[Any], theirs: Future[tuple[bytes, _Files]]) -> None:
    if not own.set_running_or_notify_cancel():
        return
    try:
        result, files = theirs.result()
        for name, content in files.items():
            write_atomically(_path_of(name), content)
        own.set_result(pickle.loads(result))
    except BaseException as error:  # whatever it is, the caller is waiting for it
        own.set_exception(error)

"""Tells when a case, or a file that it needs, is saved."""

import asyncio
from collections.abc import AsyncIterator
from pathlib import Path

from watchfiles import awatch

from workings.case.reading.references import files_named_in, files_of
from workings.preview.shelf import Shelf

_QUIET_MS = 500
_SETTLING_MS = 15  # with no further change, before a save counts as finished

_Stamp = tuple[int, int, int] | None


def _stamp(file: Path) -> _Stamp:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class _Needed:
    """The files that a build needs, each with its stamp. A case is parsed again only when it has been saved."""

    def __init__(self, path: Path, templates: Path | None) -> None:
        self._path, self._templates = path, templates
        self._shelf = Shelf()
        self._stamps = self._listed()

    @property
    def folders(self) -> set[Path]:
        return {next(folder for folder in file.parents if folder.is_dir()) for file in self._stamps}

    def have_changed(self) -> bool:
        """Since this was last asked."""
        now = {file: _stamp(file) for file in self._stamps}
        if now == self._stamps:
            return False
        self._stamps = {file: now.get(file, stamp) for file, stamp in self._listed().items()}
        return True

    def _listed(self) -> dict[Path, _Stamp]:
        self._shelf = Shelf(self._shelf)
        files = files_of(self._path, named_in=self._named_in)
        if self._templates:
            files += [self._templates, *self._templates.glob("*")]
        return {file.resolve(): _stamp(file) for file in files}

    def _named_in(self, file: Path) -> list[Path]:
        return self._shelf.get(lambda: files_named_in(file), file, _stamp(file))


async def saves(path: Path, templates: Path | None, stop: asyncio.Event) -> AsyncIterator[None]:
    """Yields after each save. It watches folders, since many editors save by renaming a new file over the old."""
    needed = _Needed(path, templates)
    while not stop.is_set():
        # Waking when all is quiet catches a save made while the watch was being set up, or on a network drive.
        events = awatch(
            *needed.folders,
            watch_filter=None,
            recursive=False,
            step=_SETTLING_MS,
            stop_event=stop,
            rust_timeout=_QUIET_MS,
            yield_on_timeout=True,
            ignore_permission_denied=True,
        )
        async for _ in events:
            if needed.have_changed():
                yield
                break
        await events.aclose()

"""What a preview shows: the file as last saved, with a viewer's edition and controls, and what they changed."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from workings.case.reading.case import Case, Changes
from workings.case.reading.paper import Paper
from workings.errors import Place, WorkingsError
from workings.preview.build import Build
from workings.preview.controls import Control, controls_of, settings_from
from workings.preview.reading import KeepingReader
from workings.preview.shelf import Shelf
from workings.rendering.style import Style
from workings.rendering.templating import environment


@dataclass(frozen=True)
class View:
    """What one viewer sees. If there is an error, the page is the last good one."""

    head: str = ""
    body: str = ""
    controls: list[Control] = field(default_factory=list)
    since: str = ""  # what the marks and the changes are measured from
    changes: list[str] = field(default_factory=list)
    error: str = ""


class Session:
    """The file under preview. Each viewer sends its own edition and controls with every request."""

    def __init__(self, path: Path, settings: Changes, style: Style, templates: Path | None) -> None:
        self.path, self.templates, self._settings, self._style = path, templates, settings, style
        self.saves = 0
        self._read_at = -1
        self._lock = threading.Lock()  # matplotlib draws one figure at a time
        self._source: Case | Paper | None = None
        self._saved: Build | None = None
        self._before: Build | None = None  # the last good build before the latest save
        self._error: WorkingsError | None = None
        self._last = View()
        self._saved_shelf = self._moved_shelf = (
            Shelf()
        )  # of the latest save and of the latest move, even if they failed
        self._template_names: frozenset[str] = frozenset()

    def view(self, edition: str, values: Mapping[str, str]) -> View:
        with self._lock:
            try:
                self._last = self._view(edition, values)
                return self._last
            except WorkingsError as error:
                message = str(error.at(Place(str(self.path))))
                # The controls stay, so that one can be moved to where there is a solution.
                controls = controls_of(self._source, self._source) if self._source else self._last.controls
                return replace(self._last, controls=controls, since="", changes=[], error=message)

    def _read(self) -> None:
        self._read_at, self._error, self._source = self.saves, None, None
        self._before, self._saved = self._saved or self._before, None
        self._saved_shelf = shelf = Shelf(self._saved_shelf, *([self._before.shelf] if self._before else []))
        self._list_templates()
        try:
            self._source = KeepingReader(shelf).source(self.path, self._settings)
            self._saved = self._build(self._source, shelf)
        except WorkingsError as error:
            self._error = error

    def _list_templates(self) -> None:
        names = frozenset(file.name for file in self.templates.glob("*")) if self.templates else frozenset()
        if names != self._template_names:
            environment.cache_clear()  # Jinja sees that a template has changed, but not that another now overrides it
        self._template_names = names

    def _build(self, source: Case | Paper, shelf: Shelf) -> Build:
        return Build(source, shelf, self._style, self.templates, self._template_names)

    def _view(self, edition: str, values: Mapping[str, str]) -> View:
        if self._read_at != self.saves:
            self._read()
        source, since = self._source, "the previous save"
        build, earlier = self._saved, self._before
        if source and (settings := settings_from(values, source)):
            self._moved_shelf = shelf = Shelf(self._moved_shelf, self._saved_shelf)
            build = self._build(KeepingReader(shelf).with_controls(source, settings), shelf)
            earlier, since = self._saved, "the saved file"
        if not source or not build:
            assert self._error
            raise self._error.with_traceback(None)
        head, body = build.page(edition)
        view = View(head, body, controls_of(source, build.source))
        if not earlier:
            return view
        try:
            body = build.highlighted_since(earlier, edition)
        except WorkingsError:
            return view  # the earlier file had a fault that shows only when it is set
        return replace(view, body=body, since=since, changes=list(build.changes_since(earlier)))

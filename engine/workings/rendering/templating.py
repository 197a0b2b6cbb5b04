"""Fills the Jinja templates, taking each from the user's folder if it is there."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any, ClassVar, get_args

from jinja2 import FileSystemLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.bccache import Bucket, FileSystemBytecodeCache
from jinja2.sandbox import SandboxedEnvironment

from workings.document.blocks import AnswerBlock, ClosingBlock, PartBlock
from workings.errors import Place, Problem, WorkingsError
from workings.files import data_folder
from workings.rendering.layout.bands import Band
from workings.rendering.layout.words import SetTable


class _Sandbox(SandboxedEnvironment):
    """Judges each attribute of a class once, where Jinja would at every use."""

    _verdicts: ClassVar[dict[tuple[type, str], bool]] = {}

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if (key := (type(obj), attr)) not in self._verdicts:
            self._verdicts[key] = super().is_safe_attribute(obj, attr, value)
        return self._verdicts[key]


class _Bytecode(FileSystemBytecodeCache):
    """Keeps the compiled templates where Python keeps this module's bytecode, if it may."""

    def __init__(self) -> None:
        super().__init__(str(Path(cache_from_source(__file__)).parent), "%s.jinja")

    def get_source_checksum(self, source: str) -> str:
        """The code depends on the settings in this module too."""
        return super().get_source_checksum(f"{Path(__file__).stat().st_mtime_ns} {source}")

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            with suppress(OSError):
                super().dump_bytecode(bucket)


@lru_cache(maxsize=8)
def environment(overrides: Path | None) -> SandboxedEnvironment:
    folders = [*([overrides] if overrides else []), data_folder("templates")]
    jinja = _Sandbox(
        loader=FileSystemLoader(folders),
        autoescape=lambda name: bool(name) and str(name).endswith((".html", ".xml")),
        bytecode_cache=None if overrides else _Bytecode(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    kinds = get_args(AnswerBlock | PartBlock | ClosingBlock | Band | SetTable)
    jinja.tests.update({kind.__name__: _test_for(kind) for kind in kinds})
    return jinja


def _test_for(kind: type) -> Callable[[object], bool]:
    """The test behind a template's `block is Help`."""
    return lambda block: isinstance(block, kind)


def fill_template(name: str, overrides: Path | None, **context: Any) -> str:
    try:
        return environment(overrides).get_template(name).render(context)
    except TemplateSyntaxError as error:
        raise WorkingsError(
            Problem(f"{error.message}; correct the template", Place(error.filename or name, error.lineno))
        ) from None
    except TemplateError as error:
        raise WorkingsError(
            Problem(f"a template failed ({error}); compare it with the built-in one", Place(str(overrides or name)))
        ) from None

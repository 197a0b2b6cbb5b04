"""`workings build`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from workings.cli.common import case_files, for_each_file, report, solve_path
from workings.cli.options import add_house_style, add_output, add_paths, add_settings
from workings.document.compose import compose
from workings.errors import WorkingsError
from workings.files import write_atomically
from workings.output.formats import FORMATS, write_document
from workings.output.style import Style


def add_arguments(parser: ArgumentParser) -> None:
    add_paths(parser)
    add_output(parser)
    add_settings(parser)
    add_house_style(parser)


def run(arguments: Namespace) -> int:
    sources: dict[str, Path] = {}

    def build(file: Path) -> int:
        if (first := sources.setdefault(file.stem.lower(), file)) != file:
            raise WorkingsError(
                f"its output would replace that of {first}; rename one, or build it into another folder"
            )
        document = compose(solve_path(file, arguments.settings))
        # PDF goes last, so that a missing Pango does not hold up the other formats.
        for format in sorted(arguments.formats, key=lambda format: format == "pdf"):
            target = arguments.output / (file.stem + FORMATS[format])
            write_atomically(target, write_document(document, format, Style(), arguments.templates))
            report(target)
        return 0

    return for_each_file(case_files(arguments.paths), "building", build)

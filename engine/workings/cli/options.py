"""Options that several commands take."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from workings.errors import suggest
from workings.output.formats import FORMATS


def _formats(text: str) -> list[str]:
    names = list(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in (name for name in names if name not in FORMATS):
        raise ArgumentTypeError(f"there is no format {name}; {suggest(name, FORMATS)}")
    return names


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def add_paths(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a case file, or a folder of them")


def add_settings(parser: ArgumentParser) -> None:
    change = "change a parameter or a field, as in limit=160 or lines.1-3.capacity=null; may be repeated"
    parser.add_argument("--set", action="append", default=[], metavar="K=V", dest="settings", help=change)


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("out"), metavar="DIR", help="where to write (default: out)"
    )
    parser.add_argument(
        "-f",
        "--formats",
        "--format",
        type=_formats,
        default=["html", "pdf"],
        metavar="LIST",
        help=f"any of {','.join(FORMATS)} (default: html,pdf)",
    )


def add_house_style(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--templates", type=_folder, metavar="DIR", help="a folder of templates that replace the built-in ones"
    )

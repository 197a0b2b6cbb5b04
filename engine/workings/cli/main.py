"""The command line. Each command's module is imported only when it runs, so that `--help` is instant."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from workings.errors import WorkingsError, suggest
from workings.output.formats import FORMATS

_EPILOG = """\
examples:
  workings build three-bus.yaml               write out/three-bus.html and out/three-bus.pdf
  workings solve three-bus.yaml --set limit=160
  workings check cases

exit status: 0 fine; 1 a result does not match; 2 the input is bad or has no solution"""


def _formats(text: str) -> list[str]:
    names = list(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in (name for name in names if name not in FORMATS):
        raise argparse.ArgumentTypeError(f"there is no format {name}; {suggest(name, FORMATS)}")
    return names


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="workings",
        description="Solve a power-system economics case and write its worked solution.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        change = "change a parameter or a field, as in limit=160 or lines.1-3.capacity=null; may be repeated"
        sub.add_argument("--set", action="append", default=[], metavar="K=V", dest="settings", help=change)
        return sub

    paths = "a case file, or a folder of them"
    build = command("build", "write worked solutions")
    build.add_argument("paths", nargs="+", type=Path, metavar="PATH", help=paths)
    build.add_argument(
        "-o", "--output", type=Path, default=Path("out"), metavar="DIR", help="where to write (default: out)"
    )
    build.add_argument(
        "-f",
        "--formats",
        "--format",
        type=_formats,
        default=["html", "pdf"],
        metavar="LIST",
        help=f"any of {','.join(FORMATS)} (default: html,pdf)",
    )
    build.add_argument(
        "--templates", type=_folder, metavar="DIR", help="a folder of templates that replace the built-in ones"
    )

    solve = command("solve", "print the results")
    solve.add_argument("path", type=Path, metavar="CASE", help="a case file")
    solve.add_argument("--json", action="store_true", help="print every result of every part, unrounded")

    check = command("check", "validate, solve, and compare with the values under `expect`")
    check.add_argument("paths", nargs="+", type=Path, metavar="PATH", help=paths)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return 2
    try:
        return int(importlib.import_module(f"workings.cli.{arguments.command}").run(arguments))
    except WorkingsError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0

"""`workings new`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from workings.case.reading.paper import is_paper
from workings.case.source.encodings import read_text
from workings.case.source.yaml_reader import parse_yaml
from workings.cli.starters import add_force, case_path, schema_line, write_for_editing
from workings.cli.status import Status
from workings.errors import WorkingsError, suggest
from workings.files import data_folder

_USUAL = "three-bus"


def add_arguments(parser: ArgumentParser) -> None:
    starter = f"an example to start from; without one, they are listed. A file name alone starts from {_USUAL}"
    parser.add_argument("starter", nargs="?", metavar="STARTER", help=starter)
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="where to write (default: STARTER.yaml)")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="the same as FILE")
    parser.add_argument("--list", action="store_true", help="list the starters")
    add_force(parser)


def run(arguments: Namespace) -> Status:
    library = {path.stem: path for path in sorted(data_folder("cases").glob("*/*.yaml"))}
    name, target = arguments.starter, arguments.output or arguments.file
    if arguments.list or not (name or target):
        _list(library)
        return Status.FINE
    if name and not target and Path(name).suffix.lower() in (".yaml", ".yml"):
        target = Path(name)
        name = target.stem if target.stem in library else None
    name = Path(name or _USUAL).stem
    if name not in library:
        raise WorkingsError(f"there is no starter {name}; {suggest(name, library)} (workings new lists them)")
    write_for_editing(_copies(library[name], case_path(target, name)), arguments.force, library.values())
    return Status.FINE


def _list(library: dict[str, Path]) -> None:
    topic, width = None, max(map(len, library))
    for name, path in library.items():
        if path.parent.name != topic:
            topic = path.parent.name
            print(topic.capitalize())
        tree = parse_yaml(read_text(path), str(path))
        print(f"  {name:<{width}}  {tree.get('title', '')}")
        if teaches := tree.get("teaches"):
            print(f"  {'':<{width}}    {teaches}")
    print(f"\nTo start from one: workings new {_USUAL} my-case.yaml")


def _copies(starter: Path, target: Path) -> dict[Path, bytes]:
    """The content of each file to write: the starter, and beside a paper its cases."""
    text, files = read_text(starter), dict[Path, bytes]()
    tree = parse_yaml(text, str(starter))
    if not is_paper(tree):
        return {target: (schema_line("case") + text).encode()}
    for entry in tree["questions"]:
        named = entry["case"] if isinstance(entry, dict) else entry
        case = starter.parent / named
        if case.name == target.name:
            raise WorkingsError(f"{target.name} is the name of one of this paper's cases; choose another")
        files |= _copies(case, target.with_name(case.name))
        text = text.replace(named, case.name)
    return {target: (schema_line("paper") + text).encode()} | files

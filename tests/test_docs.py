import re
import runpy

import pytest

from support import CASES
from workings.cli.main import main

PAGES = [CASES.parent / "README.md", *sorted((CASES.parent / "docs").glob("*.md"))]
EXAMPLES = [
    block
    for page in PAGES
    for block in re.findall(r"```(yaml|python)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
]


@pytest.mark.parametrize(("language", "source"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_in_the_manual_works(language, source, tmp_path):
    path = tmp_path / f"example.{language}"
    path.write_text(source, encoding="utf-8")
    assert main(["check", str(path)]) == 0 if language == "yaml" else runpy.run_path(str(path))["solution"]

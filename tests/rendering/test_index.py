import re

import pytest

import workings
from support import CASES
from workings.cli.main import main

SUMS = "parts: [{study: formula, let: {total: 1 + 2}}]\n"


def gallery(folder, cases, *options):
    for name, text in cases.items():
        (folder / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "in" / name).write_text(text, encoding="utf-8")
    assert main(["build", str(folder / "in"), "--index", "-o", str(folder / "out"), *options]) == 0
    return (folder / "out/index.html").read_text(encoding="utf-8")


def test_the_gallery_says_what_each_case_teaches_and_the_documents_do_not(tmp_path):
    cases = {
        "sums/a.yaml": "title: Adding\nteaches: Sums & <totals>\n" + SUMS,
        "more/b.yaml": SUMS,
        "papers/test.yaml": "title: Test\nteaches: A whole paper\nquestions: [../sums/a.yaml]\n",
    }
    index = gallery(tmp_path, cases, "-f", "md,html")
    assert re.findall(r'class="title" href="\./(.*?)"', index) == ["b.html", "test.html", "a.html"]
    assert re.findall("<p>(.*?)</p>", index) == ["A whole paper", "Sums &amp; &lt;totals&gt;"]
    topics = re.findall(r'href="#(.*?)">(\w+)', index)
    assert topics == re.findall(r'<h2 id="(.*?)">(\w+)', index)
    assert [name for _, name in topics] == ["More", "Papers", "Sums"]
    assert "totals" not in (tmp_path / "out/a.md").read_text(encoding="utf-8")


def test_a_title_opens_the_first_edition_in_the_only_format_built(tmp_path):
    index = gallery(tmp_path, {"a.yaml": SUMS}, "-f", "md", "--edition", "questions,solution")
    assert 'class="title" href="./a.questions.md"' in index


@pytest.mark.parametrize("path", sorted(CASES.glob("*/*.yaml")), ids=lambda path: path.stem)
def test_a_library_case_says_what_it_teaches_and_the_readme_leads_to_it(path):
    assert workings.load(path).teaches
    assert f"({path.relative_to(CASES.parent).as_posix()})" in (CASES.parent / "README.md").read_text(encoding="utf-8")

"""What a part is given: stated once, before the question, and never dropped."""

import html
import json
import random
import re

import pytest

import workings
from support import text_of

BASE = {
    "buses": ["N", "S"],
    "generators": {
        "A": {"bus": "N", "marginal_cost": 10, "capacity": 300},
        "B": {"bus": "S", "marginal_cost": 20, "capacity": 310},
        "C": {"bus": "S", "marginal_cost": 30, "capacity": 900},
    },
    "loads": {"City": {"bus": "S", "demand": 200}, "Mill": {"bus": "N", "demand": 35}},
    "lines": {"tie": {"from": "N", "to": "S", "capacity": 400}},
}
# For each datum: how the document states it, wordings that say it, and wordings that have its figure but do not.
DATA = {
    "generators.A.capacity": (
        r"capacity of (B and )?A( and B)? is # MW|capacity is [^.]*\b# MW for A",
        ["A is limited to # MW.", "The capacity of A falls to #\xa0MW.", "A now has a capacity of # MW."],
        ["The capacity of A falls by # MW.", "A produces # MW at its limit.", "A unit has a capacity of # MW."],
    ),
    "generators.B.capacity": (
        r"capacity of (A and )?B is # MW|capacity is [^.]*\b# MW for (A and )?B",
        ["Unit B is derated to # MW.", "Take a capacity of # MW for B."],
        ["B gains when C is limited to # MW.", "The capacity of B is # kW.", "The minimum output of B is # MW."],
    ),
    "generators.B.marginal_cost": (
        r"marginal cost of B is # \$/MWh",
        ["B's marginal cost rises to # $/MWh.", "The marginal cost of B is now $#/MWh."],
        ["The marginal cost of B is # $/MWh higher.", "B is paid a price of # $/MWh, above its marginal cost."],
    ),
    "loads.City.demand": (
        r"demand of City is # MW",
        ["The demand of City grows to # MW.", "The City load is # MW."],
        ["The demand of Mill is # MW less.", "The demand of City rises from # MW to its peak.", "A load of # MW."],
    ),
    "lines.tie.capacity": (
        r"capacity of the tie is # MW|\b# MW for the tie",
        ["The line can carry only # MW.", "They build a # MW line instead."],
        ["Show that the flow is # MW.", "The line gets an extra # MW of capacity.", "Its capacity was # MW."],
    ),
    "carbon_price": (
        r"Carbon costs # \$/t",
        ["There is a carbon tax of $# per tonne."],
        ["Carbon adds # $/MWh.", "Would a carbon price of 1# $/t do more?"],
    ),
}
LETTERS = "abcdefg"


def drawn(seed):
    """A case, with each part's changes and which of them its wording says. Figures collide on purpose."""
    rng, parts, changes = random.Random(seed), [], {}
    for label in LETTERS:
        if rng.random() < 0.15:
            parts.append(({"ask": f"Discuss, part{label}.", "answer": "So it is."}, {}, set()))
            continue
        changes = {path: value for path, value in changes.items() if rng.random() < 0.7}
        changes |= {path: rng.choice([60, 80]) for path in rng.sample(list(DATA), rng.randrange(3))}
        said, sentences = set(), []
        for path, value in changes.items():
            kind = rng.randrange(3)
            if kind:
                sentences.append(rng.choice(DATA[path][kind]).replace("#", str(value)))
            if kind == 1:
                said.add(path)
        ask = " ".join([*sentences, f"Find the cost, part{label}."])
        parts.append(({"ask": ask, "with": dict(changes), "find": "cost"}, dict(changes), said))
    return parts


def as_text(output):
    output = re.sub(r"(?s)<style.*?</style>|<(general)?feedback.*?</(general)?feedback>", "", output.decode())
    output = re.sub(r"(?m)^-+\n\n", "", output)
    output = re.sub(r"<!\[CDATA\[|</?(i|em|span|b)\b[^>]*>|[*\\]", "", output)
    return re.sub("[ \xa0\u202f]+", " ", html.unescape(re.sub(r"<[^>]*>", "\n", output)))


def statements(text):
    """Each one's place, the parts that it is for, and its words."""
    for found in re.finditer(r"In parts? (\(.*?\)): (.*)", text):
        spans = re.findall(r"\((\w)\)(?: to \((\w)\))?", found[1])
        labels = [each for first, last in spans for each in LETTERS if first <= each <= (last or first)]
        yield found.start(), labels, found[2]


def written(tmp_path, parts, edition="questions", format="md", **keys):
    path = tmp_path / "case.yaml"
    path.write_text(json.dumps(BASE | keys | {"parts": parts}))
    return as_text(workings.render(path, edition=edition, format=format))


@pytest.mark.parametrize("seed", range(16))
def test_each_part_is_told_exactly_its_own_data_before_it_is_asked(seed, tmp_path):
    parts = drawn(seed)
    edition, format = [("questions", "md"), ("questions", "html"), ("solution", "moodle"), ("handout", "md")][seed % 4]
    text = written(tmp_path, [part for part, _, _ in parts], edition, format)
    stated = list(statements(text))
    for label, (_, changes, said) in zip(LETTERS, parts, strict=True):
        asked_at = text.index(f"part{label}.")
        for path, (pattern, _, _) in DATA.items():
            told = [
                (place, labels, value)
                for place, labels, words in stated
                for value in (60, 80)
                if label in labels and re.search(pattern.replace("#", str(value)), words)
            ]
            assert all(value == changes.get(path) and place < asked_at for place, _, value in told)
            if path in said:
                assert not any(labels[0] == label for _, labels, _ in told), "it repeats the wording"
            else:
                assert len(told) == (path in changes)


def test_a_change_is_stated_once_for_its_run_and_its_end_is_marked(tmp_path):
    dear = {"ask": "Find it.", "with": {"carbon_price": 5}}
    talk = {"ask": "Discuss.", "answer": "So."}
    text = written(tmp_path, [{"ask": "First."}, dear, dear, dear, talk, dear, talk, {"ask": "Last."}])
    assert text.count("Carbon costs") == 1
    assert "In parts (b) to (d) and (f): Carbon costs 5 $/t.\n\n(b) Find it." in text
    assert "From part (h): What was given for parts (b) to (d) and (f) no longer applies.\n\n(h) Last." in text


def test_a_change_that_only_the_wording_gives_is_said_to_end_with_its_part(tmp_path):
    limited = {"ask": "A is limited to {{ generators.A.capacity }} MW.", "with": {"generators.A.capacity": 50}}
    assert "does not carry over" in written(tmp_path, [limited, {"ask": "Find it."}])
    assert "does not carry over" not in written(tmp_path, [{"ask": "Find it."}, limited])


def test_like_facts_share_a_sentence(tmp_path):
    changes = {"generators.A.capacity": 50, "generators.B.capacity": 70}
    assert "The capacity is 50 MW for A and 70 MW for B." in written(tmp_path, [{"with": changes}])


def test_shared_wording_gives_a_datum_only_if_it_holds_in_every_part_that_shares_it(tmp_path):
    stem, small = "The line can carry only 50 MW.", {"with": {"lines.tie.capacity": 50}}
    assert "capacity of the tie" not in written(tmp_path, [small, small], intro=stem)
    assert "capacity of the tie" in written(tmp_path, [small, {}], intro=stem)
    assert "capacity of the tie" not in written(tmp_path, [{"ask": stem, "parts": [small, small]}, {}])
    assert "capacity of the tie" in written(tmp_path, [{"ask": stem, "parts": [small, {}]}])


def test_a_moodle_essay_has_the_data_of_the_part_around_it(tmp_path):
    essay = {"ask": "Discuss.", "answer": "So."}
    part = {"ask": "A is limited to 50 MW.", "with": {"generators.A.capacity": 50}, "find": "cost", "parts": [essay]}
    text = written(tmp_path, [part], "solution", "moodle")
    assert text.count("The capacity of A is 50 MW.") == 1
    assert text.index("limited to") < text.index("The capacity of A") < text.index("Discuss.")


@pytest.mark.parametrize(
    ("ask", "changes", "is_stated"),
    [
        ("Ignoring line limits, find the cost.", {"lines.tie.capacity": None}, False),
        ("Do not ignore the line limits.", {"lines.tie.capacity": None}, True),
        ("B is out of service.", {"generators.B": None}, False),
        ("Find the cost without B's subsidy.", {"generators.B": None}, True),
        ("A and B are limited to 50 MW.", {"generators.A.capacity": 50, "generators.B.capacity": 50}, False),
        ("To help A, B is limited to 50 MW.", {"generators.A.capacity": 50, "generators.B.capacity": 50}, True),
        ("The minimum output of A is 5 MW.", {"generators.A.min": 5}, False),
        ("The minimum up time of A is 5 h.", {"generators.A.min": 5}, True),
        ("The capacity of C is 1,200 MW.", {"generators.C.capacity": 1200}, False),
        ("The capacity of C is 1,200 MW.", {"generators.C.capacity": 200}, True),
        ("The marginal cost of A is 5 + 0.1 P.", {"generators.A.marginal_cost": "5 + 0.1 P"}, False),
        ("The marginal cost of A is 15 + 0.1 P.", {"generators.A.marginal_cost": "5 + 0.1 P"}, True),
        ("The marginal cost of A is 5 + 0.1 P.", {"generators.A.marginal_cost": 5}, True),
        ("The marginal cost of A is −5 $/MWh.", {"generators.A.marginal_cost": 5}, True),
    ],
)
def test_wording_that_does_or_does_not_say_a_change(tmp_path, ask, changes, is_stated):
    assert ("In part (a):" in written(tmp_path, [{"ask": ask, "with": changes}])) == is_stated


@pytest.mark.parametrize(
    ("ask", "is_stated"), [("It taxes each MWh by $2.", False), ("The tax rises by 2 $/MWh.", True)]
)
def test_a_figure_after_by_is_a_change_and_not_a_level_unless_it_is_the_rate_of_a_tax(tmp_path, ask, is_stated):
    one_bus = {"buses": [], "lines": {}, "generators": {"A": {"marginal_cost": 1}}, "loads": {"L": {"demand": 5}}}
    assert ("In part (a):" in written(tmp_path, [{"ask": ask, "with": {"tax": 2}}], **one_bus)) == is_stated


def test_a_parameter_is_stated_again_when_it_is_no_longer_as_it_was_quoted(tmp_path):
    double = {"ask": "Double it.", "study": "formula", "let": {"twice": "2 * size"}}
    parts = [double, double | {"with": {"size": 8}}]
    text = written(tmp_path, parts, intro="The size is {{ size }}.", parameters={"size": 7})
    assert [words for _, _, words in statements(text)] == ["Take size = 8."]


def test_a_seller_of_offers_is_not_said_to_have_no_limit():
    generators = {"A": {"marginal_cost": 10, "capacity": 50}, "B": {"offers": [[100, 20]]}}
    text = text_of({"generators": generators, "loads": {"town": {"demand": 80}}})
    assert "as offered" in text
    assert "no limit" not in text


def test_a_limit_that_a_part_drops_is_told_though_its_table_has_no_such_column():
    units = {name: {"marginal_cost": 10 + n, "capacity": 200} for n, name in enumerate("ABCDE")}
    unlimited = {f"generators.{name}": {"marginal_cost": 20 + n} for n, name in enumerate("ABCDE")}
    case = {"generators": units, "loads": {"Town": {"demand": 100}}, "parts": [{"with": unlimited}]}
    assert "The generators have no limits." in text_of(case)

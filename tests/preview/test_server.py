import json
import re
import threading
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest

from browser import chromium, needs_chromium
from support import RELEASED
from workings.cli.main import main
from workings.preview.server import Preview, listen
from workings.preview.session import Session
from workings.rendering.style import Style

THREE_BUS = (RELEASED / "networks/three-bus.yaml").read_text(encoding="utf-8")
SMALL = "parameters: {size: 5}\ngenerators: {A: {marginal_cost: 10, capacity: 50}}\nloads: {L: {demand: size}}\n"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def serving(path):
    with listen(0) as listener:
        server = Preview(Session(path, {}, Style(), None), "solution")
        thread = threading.Thread(target=server.run, args=[[listener]])
        host, port = listener.getsockname()
        thread.start()
        try:
            yield f"http://{host}:{port}"
        finally:
            server.should_exit = True
            thread.join()


def get(address, **headers):
    try:
        with DIRECT.open(urllib.request.Request(address, headers=headers), timeout=60) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


def view_after_saving(address, file, text):
    seen = get(f"{address}/saves")[1]
    scratch = file.with_suffix(".new")
    scratch.write_text(text, encoding="utf-8")
    scratch.replace(file)
    assert get(f"{address}/saves?seen={seen}")[1] != seen
    return json.loads(get(f"{address}/view")[1])


def test_it_serves_only_the_document_and_only_to_this_computer(tmp_path):
    (tmp_path / "a.yaml").write_text(SMALL + "title: <script>alert(1)</script>\n")
    (tmp_path / "notes.txt").write_text("private")
    with serving(tmp_path / "a.yaml") as address:
        assert address.startswith("http://127.0.0.1:")
        status, page = get(address)
        assert (status, "Answer" in page, "<script>alert" in page) == (200, True, False)
        assert get(address, Host="localhost:1")[0] == 200
        for path in ("/", "/view", "/saves"):
            assert get(address + path, Host="elsewhere.example")[0] == 400
            assert get(address + path, **{"Sec-Fetch-Site": "cross-site"})[0] == 403
        assert [get(address + path)[0] for path in ("/a.yaml", "/notes.txt", "/../notes.txt")] == [404] * 3
        assert "give it a number" in json.loads(get(f"{address}/view?set.size=2*3")[1])["error"]
        assert json.loads(get(f"{address}/view?set.intro=hello")[1])["body"].count("hello") == 0


def test_a_paper_follows_its_cases_and_recovers_from_a_bad_start(tmp_path):
    (tmp_path / "paper.yaml").write_text("questions: [inner/a.yaml]")
    (tmp_path / "inner").mkdir()
    with serving(tmp_path / "paper.yaml") as address:
        assert "there is no file inner/a.yaml" in get(address)[1]
        view = view_after_saving(address, tmp_path / "inner/a.yaml", SMALL)
        assert (view["error"], [control["name"] for control in view["controls"]]) == ("", ["1.size"])
        view = view_after_saving(address, tmp_path / "inner/a.yaml", SMALL.replace("10", "11"))
        assert any(re.fullmatch(r"Part 1.main, price: 10 → 11 \$/MWh", line) for line in view["changes"])


def test_it_follows_a_table(tmp_path):
    (tmp_path / "a.yaml").write_text("generators: units.csv\nloads: {L: {demand: 5}}")
    (tmp_path / "units.csv").write_text("name,marginal_cost\nA,10\n")
    with serving(tmp_path / "a.yaml") as address:
        get(address)
        view = view_after_saving(address, tmp_path / "units.csv", "name,marginal_cost\nA,13\n")
        assert "Part main, price: 10 → 13 $/MWh" in view["changes"]


def test_a_bad_path_or_a_taken_port_is_refused(tmp_path, capsys):
    (tmp_path / "a.yaml").write_text(SMALL)
    with listen(0) as taken:
        assert main(["serve", str(tmp_path / "a.yaml"), "--port", str(taken.getsockname()[1])]) == 2
    assert (main(["serve", str(tmp_path)]), main(["serve", str(tmp_path / "b.yaml")])) == (2, 2)
    errors = capsys.readouterr().err
    assert all(words in errors for words in ("choose another with --port", "is a folder", "no such file"))


@needs_chromium
def test_the_browser_replaces_only_the_question_that_changed(tmp_path):
    from selenium.webdriver.support.ui import WebDriverWait

    (tmp_path / "paper.yaml").write_text("questions: [a.yaml, b.yaml]")
    for name in ("a.yaml", "b.yaml"):
        (tmp_path / name).write_text(SMALL)
    questions = "[...document.querySelectorAll('section.question')]"
    with serving(tmp_path / "paper.yaml") as address, chromium() as browser:
        browser.get(address)
        for cost in ("17", "19"):
            browser.execute_script(f"{questions}.forEach(section => section.isOld = true)")
            (tmp_path / "b.yaml").write_text(SMALL.replace("10", cost))
            has_come = f"return {questions}[1].textContent.includes('{cost}')"
            WebDriverWait(browser, 60, 0.05).until(lambda _, script=has_come: browser.execute_script(script))
        assert browser.execute_script(f"return {questions}.map(section => !!section.isOld)") == [True, False]


@needs_chromium
def test_the_page_follows_the_file_and_the_controls(tmp_path):
    from selenium.webdriver import Keys
    from selenium.webdriver.support.ui import Select, WebDriverWait

    case = tmp_path / "case.yaml"
    case.write_text(THREE_BUS, encoding="utf-8")
    with serving(case) as address, chromium() as browser:

        def texts(selector):
            script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent.replace(/\\s/g, ' '))"
            return browser.execute_script(script, selector)

        def wait_for(selector, words):
            WebDriverWait(browser, 60, 0.05).until(lambda _: words in "".join(texts(selector)), f"{selector}: {words}")

        def top_of_part_g():
            return browser.execute_script("return document.getElementById('part-g').getBoundingClientRect().top")

        browser.get(address)
        wait_for("#part-g .answer", "π3=24")
        browser.execute_script("document.getElementById('part-g').scrollIntoView()")

        longer = THREE_BUS.replace("Two generators", "Many more words. " * 40 + "Two generators")
        case.write_text(longer, encoding="utf-8")
        wait_for(".question .moved", "Many more words")
        assert top_of_part_g() == pytest.approx(0, abs=3)

        browser.find_element("css selector", "[aria-label=limit]").send_keys(Keys.RIGHT, Keys.RIGHT)
        wait_for("#part-g .answer", "π3=18")
        wait_for("#preview-changes", "Part g, price at bus 3: 24 → 18 £/MWh")
        assert ("18" in texts("#part-g .answer .moved"), texts("#part-a .moved")) == (True, [])
        assert case.read_text(encoding="utf-8") == longer

        case.write_text(longer.replace("marginal_cost: 12", "marginal_cots: 12"), encoding="utf-8")
        wait_for("#preview-error:not([hidden])", "did you mean marginal_cost?")
        browser.refresh()
        wait_for("#preview-error:not([hidden])", "case.yaml:")
        assert "π3=18" in texts("#part-g .answer")[0]

        case.write_text(longer.replace("marginal_cost: 12", "marginal_cost: 13"), encoding="utf-8")
        wait_for("#part-g .answer", "π3=17")
        assert texts("#preview-error:not([hidden])") == []

        Select(browser.find_element("id", "preview-edition")).select_by_visible_text("questions")
        wait_for("main.questions", "only 160 MW")
        assert texts(".answer") == []
        browser.find_element("id", "preview-reset").click()
        wait_for("main.questions", "only 150 MW")

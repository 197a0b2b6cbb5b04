"""The short report of a market over many periods."""

import pytest
from pytest import approx

import workings
from support import text_of
from workings.cli.main import main
from workings.solution.explain import explain
from writing import assert_sound
from year_cases import building, load_series, random_timed, running, short_building, wind_series, write_series

SUMMARIES = ("mean_price", "peak_price", "load_weighted_price", "capacity_factor")
# From PyPSA 1.4 with HiGHS, as `with_pypsa` finds them.
YEAR_COST = 312299651.1359
YEAR_CAPACITIES = {"wind": 633.440785, "coal": 359.584527, "gas": 427.024465, "battery": 95.777435}


@pytest.mark.parametrize("seed", range(24))
def test_a_short_report_has_the_results_of_a_full_one(seed):
    """The full one is solved in fractions, with its own rules for ties and prices, and keeps its own accounts."""
    case = random_timed(seed)
    try:
        full = workings.solve(case)["main"]
    except workings.NoSolution:
        with pytest.raises(workings.NoSolution):
            workings.solve(case | {"report": "short"})
        return
    solution = workings.solve(case | {"report": "short"})
    short = {key: value for key, value in solution["main"].items() if not key.startswith(SUMMARIES)}
    assert short == approx({key: full[key] for key in short}, rel=1e-5, abs=1e-4)
    assert {key for key in full if key.startswith(("output", "cost.", "profit", "price."))} <= short.keys()
    if seed % 4 == 0:
        assert_sound(solution)


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    table = tmp_path_factory.mktemp("year") / "year.csv"
    write_series(table, 8760)
    return workings.solve(building(f"{table}#load", f"{table}#wind"))


def test_a_year_with_a_store_and_capacity_to_build(year):
    results = year["main"]
    assert results["system_cost"] + 3000 * results["unserved"] == approx(YEAR_COST, rel=1e-8)
    assert {name: results[f"capacity.{name}"] for name in YEAR_CAPACITIES} == approx(YEAR_CAPACITIES, rel=1e-5)
    assert sum(results[f"demand@{hour}"] for hour in range(1, 8761)) == approx(results["demand"])
    text = text_of(year)
    assert "just recover their costs" in text
    assert "A typical week" in text
    assert len(text) < 9000


def with_pypsa(pypsa, count):
    network = pypsa.Network()
    network.set_snapshots(range(count))
    network.add("Bus", "bus")
    network.add("Load", "town", bus="bus", p_set=load_series(count))
    network.add("Generator", "lost", bus="bus", p_nom=1e4, marginal_cost=3000)
    for name, running_cost, hourly, share in (
        ("wind", 0, 14, wind_series(count)),
        ("coal", 25, 30, 1),
        ("gas", 70, 8, 1),
    ):
        costs = {"marginal_cost": running_cost, "capital_cost": hourly * count}
        network.add("Generator", name, bus="bus", p_nom_extendable=True, p_max_pu=share, **costs)
    store = {"max_hours": 4, "efficiency_store": 0.9, "efficiency_dispatch": 0.9, "cyclic_state_of_charge": True}
    network.add("StorageUnit", "battery", bus="bus", p_nom_extendable=True, capital_cost=7 * count, **store)
    network.optimize(solver_name="highs")
    return network.objective, {**network.generators.p_nom_opt.drop("lost"), **network.storage_units.p_nom_opt}


@pytest.mark.filterwarnings("ignore")
def test_the_stored_figures_are_those_of_pypsa():
    cost, capacities = with_pypsa(pytest.importorskip("pypsa"), 8760)
    assert (cost, capacities) == (approx(YEAR_COST, rel=1e-8), approx(YEAR_CAPACITIES, rel=1e-5))


def test_results_by_period_can_be_named_and_are_all_there_for_programs():
    find = ["price@7", "output.battery@7", "marginal_cost.mid@7", "price", "output.base", "load_weighted_price"]
    parts = [{"find": find}, {"study": "formula", "let": {"twice": "2 * a[level.battery@5]"}}]
    solution = workings.solve(running(30, parts=parts))
    results, asked = solution["a"], [entry.key for entry in solution._solved.parts["a"].asked]
    assert asked == [word if word != "price" else "mean_price" for word in find]
    assert solution["b"]["twice"] == approx(2 * results["level.battery@5"])
    assert results["mean_price"] == approx(sum(results[f"price@{n}"] for n in range(1, 31)) / 30)
    assert solution.table("generators", "a").loc[("mid", "9"), "output"] == results["output.mid@9"]
    assert_sound(solution)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"find": ["level"]}, "it has no total over the periods; name one, as in level@1"),
        ({"find": ["price@99"]}, "there is no period 99; they run from 1 to 5"),
        ({"find": ["price_low@1"]}, "does not search for ranges"),
        ({"method": "lagrange"}, "method: lagrange needs the working of each period.*report: full"),
        ({"study": "at_price", "price": 3}, "study: at_price needs the working of each period"),
        ({"show": ["formulation"]}, "show: formulation needs"),
        ({"with": {"periods": 1001, "report": "full", "loads.town.demand": 5}}, "at most 1000 periods"),
    ],
)
def test_what_a_short_report_cannot_give_is_refused(part, message):
    with pytest.raises(workings.CaseError, match=message):
        workings.solve(running(5, parts=[part]))


def test_no_edition_has_a_row_for_each_period_even_with_compare_and_sweep():
    changes = {"loads.town.demand": [load + 30 for load in load_series(72)], "carbon_price": 40}
    sweep = {"sweep": {"generators.gas.capacity_cost": [6, 9]}, "find": ["capacity", "system_cost"]}
    solution = workings.solve(short_building(72, parts=[{}, {"with": changes, "compare": "a"}, sweep]))
    for edition in ("solution", "scheme"):
        tables = workings.render(solution, edition=edition).split(b"<table")
        assert max(table.count(b"<tr") for table in tables) < 30


@pytest.mark.parametrize(("price", "is_worked"), [(3, True), ([3 + n / 10 for n in range(12)], False)])
def test_fuel_is_turned_into_money_only_if_once_is_enough(price, is_worked):
    gas = {"capacity": 300, "fuel": {"price": price, "heat_rate": 8}}
    case = running(12, parts=[{"find": ["cost"]}])
    case["generators"]["mid"] = gas
    steps = explain(workings.solve(case)._solved)["a"].steps
    assert any(step.id == "fuel-cost" for step in steps) == is_worked


def test_diff_tells_a_changed_column_in_a_few_lines(tmp_path, capsys):
    for name, more in (("old", 0), ("new", 40)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "t.csv").write_text("load\n" + "".join(f"{x + more:.1f}\n" for x in load_series(200)))
        units = "generators: {A: {capacity: 700, marginal_cost: 20}, B: {marginal_cost: 50}}\n"
        (tmp_path / name / "case.yaml").write_text(units + "loads: {town: {demand: t.csv#load}}\n")
    main(["diff", str(tmp_path / "old/case.yaml"), str(tmp_path / "new/case.yaml")])
    output = capsys.readouterr().out
    assert "t.csv#load" in output
    assert "the same limits bind" not in output
    assert output.count("\n") < 150

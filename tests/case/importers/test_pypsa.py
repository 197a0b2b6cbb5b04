"""The folders under pypsa/ were solved and written by PyPSA, so they hold its own optimum and prices."""

import csv
import shutil

import pytest

import workings
from pypsa_networks import FOLDERS, NETWORKS, export
from workings.cli.main import main


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def imported(folder, tmp_path):
    assert main(["import", str(folder), "-o", str(tmp_path / "case.yaml"), "--force"]) == 0
    return tmp_path / "case.yaml"


def assert_has_the_same_optimum(folder, tmp_path):
    results = workings.solve(imported(folder, tmp_path))["main"]
    assert results["cost"] == pytest.approx(float(rows(folder / "network.csv")[0]["_objective"]), rel=1e-6)
    return results


@pytest.mark.parametrize("network", NETWORKS)
def test_the_cost_is_pypsas(network, tmp_path):
    assert_has_the_same_optimum(FOLDERS / network.__name__, tmp_path)


def test_the_prices_are_pypsas(tmp_path):
    results = assert_has_the_same_optimum(FOLDERS / "meshed", tmp_path)
    prices = rows(FOLDERS / "meshed" / "buses-marginal_price.csv")
    theirs = {f"price.{bus}@{n}": float(row[bus]) for n, row in enumerate(prices, 1) for bus in row if bus}
    assert len({round(price) for key, price in theirs.items() if key.endswith("@2")}) > 2  # the loop is congested
    assert {key: results[key] for key in theirs} == pytest.approx(theirs, rel=1e-6)


@pytest.mark.parametrize("network", NETWORKS)
def test_other_draws_where_pypsa_is_installed(network, tmp_path):
    pytest.importorskip("pypsa")
    for seed in range(1, 4):
        export(network, seed, tmp_path / str(seed))
        assert_has_the_same_optimum(tmp_path / str(seed), tmp_path)


@pytest.fixture
def folder(tmp_path):
    def write(**tables):
        usual = {
            "buses": "name\na\nb\nc",
            "lines": "name,bus0,bus1,x,s_nom\nab,a,b,1,100\nbc,b,c,1,100",
            "generators": "name,bus,p_nom,marginal_cost\ng,a,100,5",
            "loads": "name,bus,p_set\nl,c,50",
        }
        shutil.rmtree(tmp_path / "net", ignore_errors=True)
        (tmp_path / "net").mkdir()
        for name, text in (usual | tables).items():
            (tmp_path / "net" / f"{name}.csv").write_text(text)
        return tmp_path / "net"

    return write


@pytest.mark.parametrize(
    ("tables", "note"),
    [
        ({"generators": "name,bus,p_nom,p_nom_extendable\ng,a,100,True"}, "extendable generators keep their p_nom: g"),
        (
            {"generators": "name,bus,p_nom,e_sum_max\ng,a,100,70\nh,a,5,inf"},
            "e_sum_max of these generators is left out: g.",
        ),
        ({"stores": "name,bus,e_nom,e_min_pu\ns,a,5,0.2"}, "above their e_initial: s"),
        ({"generators": "name,bus,p_nom,sign\ng,a,100,1\nh,a,9,0.001"}, "sign other than 1: h"),
        ({"generators-p_set": ",g\nnow,20"}, "p_set of these generators is left out: g"),
        ({"storage_units": "name,bus,p_nom,standing_loss\ns,a,5,0.01"}, "standing_loss of these storage units"),
        ({"stores": "name,bus,e_nom,e_cyclic\ns,a,5,True"}, "PyPSA would choose the level: s"),
        ({"links": "name,bus0,bus1,p_nom\nk,a,c,5"}, "as much one way as the other: k"),
        (
            {"links": "name,bus0,bus1,p_nom,p_min_pu,efficiency\nk,a,c,5,-1,0.9"},
            "efficiency of these links is left out",
        ),
        (
            {"links": "name,bus0,bus1,p_nom\nk,a,c,5", "transformers": "name,bus0,bus1,x,s_nom\nt,a,c,0.1,50"},
            "round a loop of a meshed network, and are left out: k",
        ),
        ({"buses": "name,carrier\na,AC\nb,AC\nc,AC\nh,heat", "links": "name,bus0,bus1\nk,a,h"}, "into another"),
        ({"global_constraints": "name,type,sense\nmost,operational_limit,<="}, "constraints are left out: most"),
        ({"shunt_impedances": "name,bus,g\nz,a,1"}, "files are left out: shunt_impedances.csv"),
    ],
)
def test_what_is_left_out_is_said_and_kept_in_the_case(folder, tmp_path, caplog, tables, note):
    assert note in workings.load(imported(folder(**tables), tmp_path)).intro
    assert note in caplog.text


def test_a_plain_network_has_no_notes(folder, tmp_path, caplog):
    assert workings.solve(imported(folder(), tmp_path))["main"]["cost"] == 250
    assert not caplog.text


def test_an_older_export_finds_each_snapshots_row_by_its_label(folder, tmp_path):
    series = {"snapshots": "name,weightings\nnight,8\nday,16", "loads-p_set": "name,l\nday,90\nnight,10"}
    assert workings.solve(imported(folder(**series), tmp_path))["main"]["cost"] == 5 * (8 * 10 + 16 * 90)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"loads": "name,bus,p_set\nl,z,50"}, "loads.csv:2: l: there is no bus z"),
        ({"loads": "name,bus,p_set\nl,a,lots"}, "loads.csv:2: p_set: lots is not a number"),
        ({"loads": "name,bus,p_set\nl,a,inf"}, "loads.csv:2: l: a value that is needed is Inf"),
        ({"loads": "name,bus,p_set\nl,a,5\nl,b,6"}, "loads.csv:3: cannot read this row"),
        ({"loads-p_set": ",l\n0,1\n1,2"}, "1 snapshots but 2 rows"),
        ({"lines": "name,bus0,bus1,type\nab,a,b,Al/St 240/40"}, "calculate_dependent_values"),
        ({"snapshots": ",period,timestep\n0,2030,0\n1,2040,0"}, "several investment periods"),
        ({"snapshots": "snapshot\n" + "\n".join(map(str, range(8785)))}, "at most 8784 periods"),
    ],
)
def test_a_folder_that_cannot_be_read_is_refused(folder, capsys, tables, message):
    assert main(["import", str(folder(**tables)), "-o", "-"]) == 2
    assert message in capsys.readouterr().err


def test_another_folder_is_refused(tmp_path, capsys):
    assert main(["import", str(tmp_path), "-o", "-"]) == 2
    assert "there is no buses.csv here" in capsys.readouterr().err


def test_ramps_and_the_state_before_the_first_snapshot_are_kept(folder, tmp_path):
    head = "name,bus,p_nom,committable,ramp_limit_up,ramp_limit_shut_down,p_init,min_up_time,up_time_before"
    stores = "name,bus,p_nom,p_min_pu\ns,a,10,-0.5"
    case = workings.load(
        imported(folder(generators=f"{head}\ng,a,100,True,0.2,0.6,30,3,1", storage_units=stores), tmp_path)
    )
    unit, store = case.generators["g"], case.storage["s"]
    assert dict(unit.ramp) == {"up": 20, "down": None, "start": 100, "stop": 60}
    assert (unit.initial_output, unit.commitment.initial_hours) == (30, 1)
    assert (store.charge_power, store.discharge_power) == (5, 10)

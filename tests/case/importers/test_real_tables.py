"""Tables that were made for other programs or for print, and cells that a formula would misread."""

import random
from fractions import Fraction as F

import openpyxl
import pytest

import workings


@pytest.fixture
def case(tmp_path):
    def save(section, table, rest="", written="t.csv", encoding="utf-8"):
        (tmp_path / "t.csv").write_text(table, encoding=encoding)
        (tmp_path / "case.yaml").write_text(f"{section}: {written}\n{rest}", encoding="utf-8")
        return tmp_path / "case.yaml"

    return save


@pytest.fixture
def read(case):
    return lambda section, *others, **keys: getattr(workings.load(case(section, *others, **keys)), section)


def sizes(units):
    return {name: (unit.capacity, unit.marginal_cost[0]) for name, unit in units.items()}


def demands(loads):
    return {name: load.demand[0] for name, load in loads.items()}


def test_other_columns_are_named_in_one_note(read, caplog):
    table = "Technology,Fuel,Qmin,Year built,Capacity (MVA),Fixed cost,mc\nSteam,coal,-5,1970,200,9,10"
    assert sizes(read("generators", table)) == {"Steam": (200, 10)}
    assert [message.partition("t.csv")[2] for message in caplog.messages] == [
        ":1: warning: These columns are passed over: Fuel, Qmin, Year built, Fixed cost."
    ]


def test_a_slip_of_one_letter_is_never_passed_over(read):
    draw, fields = random.Random(0), ["capacity", "marginal_cost", "emissions", "owner", "ramp", "status"]
    for _ in range(60):
        word = draw.choice(fields)
        at, letter = draw.randrange(1, len(word) - 1), draw.choice("kwz")
        slips = [word[:at] + word[at + 1 :], word[:at] + letter + word[at:], word[:at] + letter + word[at + 1 :]]
        slip = draw.choice([*slips, word[:at] + word[at + 1] + word[at] + word[at + 2 :]])
        if slip.replace("_", "") != word.replace("_", ""):
            with pytest.raises(workings.CaseError, match=f"did you mean {word}"):
                read("generators", f"name,{','.join(fields)}\nA,1,1,1,1,1,1".replace(word, slip))


@pytest.mark.parametrize(
    ("section", "table", "message"),
    [
        ("generators", "name,mc,Leistung (MW)\nA,1,5", r"no other gives capacity.*\{Leistung \(MW\): capacity\}"),
        ("generators", "name,mc,capacity,Min load (MW)\nA,1,5,2", "no other gives min"),
        ("generators", "name,capacity,a,b\nA,5,1,2", "no column gives marginal_cost, and these are not known: a, b"),
        ("generators", "G;FixedCost;VarCost\nCoal;1000;24", "none of the headings G, FixedCost, VarCost is known"),
        ("generators", "Coal,1000,24", "add a row of headings"),
        ("generators", "name,mc,capacity,Number of units\nA,1,5,3", "such as 3, would change the answer"),
        ("generators", "name,mc,status\nA,1,planned", "status is planned; write 1 or 0"),
        ("generators", "name,mc,status\nA,1,-5", "status is -5; write 1 or 0"),
        ("generators", "name,mc,min (%)\nA,1,40", "multiple of the capacity"),
        ("generators", "name,mc,capacity (%)\nA,1,40", "40% does not say of what"),
        ("generators", "name,mc,capacity,ramp\nA,1,40,5%", "5% does not say of what"),
        ("generators", "name,capacity,c1 ($/kWh)\nA,1,40", r"cannot be read in \$/kWh"),
        ("generators", "period,mc\n1,5", "no name column"),
        ("loads", "Hour,Load (MW)\n1,50\n2,70", r"different times.*\{Hour: period\}"),
        ("loads", "Season,demand\nwinter,50\nsummer,70", "different times"),
        ("loads", ",demand\n2020-01-01 00:00,50\n2020-01-01 01:00,70", "different times"),
        ("loads", "Bus,Load (MW)\n1,50\n2,", "loads.L2: give exactly one of"),
        ("generators", "name,Fuel cost,Variable cost\nA,20,3", "variable cost may leave this out"),
        ("generators", "name,mc\nA,20\nB,30\nAverage,25", "the average of the other rows"),
        ("lines", "from,to,b\n1,2,10", "no other gives reactance"),
        ("lines", "fbus,tbus,x,angle\n1,2,0.1,-3", "angle: a value other than 0"),
        ("lines", "bus0,bus1,x,phase_shift\n1,2,0.1,30", "in degrees"),
        ("lines", "x,rating\n0.1,30", "no columns from and to"),
        ("storage", "name,power,energy,Round-trip efficiency\nS,1,2,0.8", "no other gives charge_efficiency"),
    ],
)
def test_a_column_that_may_matter_is_not_passed_over(read, section, table, message):
    with pytest.raises(workings.CaseError, match=message):
        read(section, table, "buses: [1, 2]")


def test_a_load_for_each_hour(case):
    rest = "periods: 2\ngenerators: {A: {marginal_cost: 0.1 P}}"
    path = case("loads", "Hour,Load (MW)\n1,0\n2,70", rest, written="{table: t.csv, columns: {Hour: period}}")
    results = workings.solve(path)["main"]
    assert (results["output.A@1"], results["price@2"]) == (0, 7)


@pytest.mark.parametrize(
    "headings",
    ["fbus,tbus,r,x,b,rateA,rateB,ratio,angle,status", "F_BUS,T_BUS,BR_R,BR_X,BR_B,RATE_A,RATE_B,TAP,SHIFT,BR_STATUS"],
)
def test_matpowers_branches(case, caplog, headings):
    rows = "10,2,.01,.1,.2,0,7,0,0,1\n2,3,.01,.2,0,50,7,0.95,0,1\n10,3,.01,.3,0,50,7,0,0,0"
    read = workings.load(case("lines", f"{headings}\n{rows}"))
    lines = {name: (line.reactance, line.capacity) for name, line in read.lines.items()}
    assert (lines, read.buses) == ({"10-2": (F("0.1"), None), "2-3": (F("0.19"), 50)}, ("2", "3", "10"))
    assert "not in service: 10-3" in caplog.text


def test_matpowers_generators_and_buses(read):
    table = "bus,Pg,Qmax,Qmin,status,Pmax,Pmin,ramp_10,c2,c1,c0\n1,9,3,-3,0,80,0,0,0,5,0\n2,9,3,-3,1,90,10,0,0.02,7,30"
    [(name, unit)] = read("generators", table, "buses: [1, 2]").items()
    assert (name, unit.min, unit.capacity, unit.cost.coefficients) == ("G2", 10, 90, (30, 7, F("0.02")))
    table = "bus_i,type,Pd,Qd,Gs,Bs,area,zone\n1,3,0,0,0,0,7,8\n2,1,90,30,5,19,7,8\n3,4,50,0,0,0,7,8"
    assert demands(read("loads", table, "buses: [1, 2]")) == {"L2": 95}


def test_pypsas_headings(read):
    table = (
        "name,bus,control,p_nom,p_min_pu,p_max_pu,p_nom_min,marginal_cost,capital_cost,committable,start_up_cost,active\n"
        "a,n,PQ,200,0.25,0.9,1,12,5,True,70,True\nb,n,PQ,50,0,1,1,30,5,False,70,True\nc,n,PQ,5,0,1,1,3,5,False,0,False"
    )
    a, b = read("generators", table, "buses: [n]").values()
    assert (a.min, a.capacity, a.commitment.start_cost, b.capacity, b.commitment) == (50, 180, 70, 50, None)
    line = read("lines", "name,bus0,bus1,x,r,s_nom,s_max_pu,length,v_nom\nk,a,b,8,1,100,0.7,30,2")["k"]
    assert (line.reactance, line.capacity, line.investment) == (2, 70, None)
    store = read("storage", "name,p_nom,max_hours,efficiency_store,state_of_charge_initial\ns,10,6,0.9,4")["s"]
    assert (store.power, store.energy, store.charge_efficiency, store.start) == (10, 60, F("0.9"), 4)


def test_a_case_with_no_network_has_every_row_at_one_bus(read, caplog):
    assert sizes(read("generators", "name,zone,p_nom,p_nom_extendable,mc\nA,N,5,True,1\nB,S,6,False,2"))["B"] == (6, 2)
    assert "every row is at one bus" in caplog.text
    assert "Nothing is built" in caplog.text


def test_rts_gmlcs_headings(read):
    table = (
        "GEN UID,Bus ID,Gen ID,Unit Type,MW Inj,PMax MW,PMin MW,QMax MVAR,Min Up Time Hr,Ramp Rate MW/Min,"
        "Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM\n"
        "7_CT_1,7,1,CT,8,50,20,10,1,3,4,0.4,0.7,1,NA,13000,9000,9500,NA,1\n7_PV_2,7,2,PV,0,30,0,0,0,30,0,0,0,0,NA,0,0,0,NA,0"
    )
    units = read("generators", table, "buses: [7]")
    gas, sun = units["7_CT_1"], units["7_PV_2"]
    assert (gas.offers, gas.min, gas.ramp, gas.commitment) == (((35, 37), (15, 39)), 20, 180, None)
    assert (sun.capacity, sun.marginal_cost[0]) == (30, 0)
    table = "UID,From Bus,To Bus,R,X,B,Cont Rating,LTE Rating,Tr Ratio,Length\nA1,7.0,8.0,.01,.1,.4,175,193,1.03,3"
    line = read("lines", table, "buses: [7, 8]")["A1"]
    assert (line.start, line.reactance, line.capacity) == ("7", F("0.103"), 175)
    table = "Bus ID,Bus Name,Bus Type,MW Load,MVAR Load,MW Shunt G,Area,Zone\n7,North,PV,108,22,0,1,11\n8,South,PQ,0,0,0,1,2"
    assert demands(read("loads", table, "buses: [7, 8]")) == {"L7": 108}


@pytest.mark.parametrize(
    ("section", "table", "names"),
    [
        ("generators", "capacity,mc\n1,1\n2,2", ["G1", "G2"]),
        ("generators", "fuel,capacity,mc\ngas,1,1\ngas,2,2", ["G1", "G2"]),
        ("generators", ",capacity,mc\n0,1,1\n1,2,2", ["G1", "G2"]),
        ("generators", ",capacity,mc\nCoal,1,1\nGas,2,2", ["Coal", "Gas"]),
        ("generators", "id,name,mc\n1,Coal,1\n2,Gas,2", ["Coal", "Gas"]),
        ("generators", "Unit name,Unit ID,mc\n-,U1,1\n-,U2,2", ["U1", "U2"]),
        ("generators", "# name,mc\nCoal,1\nGas,2", ["Coal", "Gas"]),
        ("generators", "name,mc,Available\nCoal,1,no\nGas,2,yes", ["Gas"]),
        ("generators", "unit,mc\n#1,1\n#2,2", ["#1", "#2"]),
        ("loads", "Bus,Load\n1,50\n1,20\nNorth,5", ["L1", "L1#2", "North load"]),
    ],
)
def test_names(read, section, table, names):
    assert list(read(section, table, "buses: [1, North]" if section == "loads" else "")) == names


def test_the_case_may_say_what_a_heading_means(read, caplog):
    table = "Kraftwerk;Leistung (GW);Kosten;Unit;Min\nKohle;1,5;2,5;7;n/a"
    columns = "{Kraftwerk: name, leistung: capacity, Kosten: marginal_cost (c/kWh), Unit: ignore, Min: null}"
    assert sizes(read("generators", table, written=f"{{table: t.csv, columns: {columns}}}")) == {"Kohle": (1500, 25)}
    assert not caplog.text


def test_a_mapping_serves_in_a_part_and_for_one_units_offers(case):
    offers = "{table: t.csv, columns: {Menge: quantity, Preis: price}}"
    rest = f"loads: {{L: {{demand: 15}}}}\nparts: [{{}}, {{with: {{generators.A.offers: {offers}}}}}]"
    path = case("generators", "Menge,Preis\n10,3\n10,4", rest, written="{A: {marginal_cost: 9}}")
    assert [part["price"] for part in workings.solve(path).results.values()] == [9, 4]


def test_the_case_may_add_fields_and_elements_beside_a_table(read):
    written = "{table: t.csv, G1: {marginal_cost: 5}, Wind: {marginal_cost: 0, capacity: 9}}"
    assert sizes(read("generators", "Pg,Pmax\n3,80", written=written)) == {"G1": (80, 5), "Wind": (9, 0)}


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("{table: t.csv, columns: {Zorb: capacity}}", "case.yaml:1: .*no heading Zorb; did you mean Zorp"),
        ("{table: t.csv, columns: {Zorp: capcity}}", "case.yaml:1: .*did you mean capacity"),
        ("{table: t.csv, columns: {capacity: Zorp}}", "put the heading first, as in Zorp: capacity"),
        ("{table: t.csv, columns: [Zorp]}", "each heading's field"),
        ("{table: t.csv, sheet: x}", "sheet is not known here"),
        ("{file: t.csv}", "under the key table"),
    ],
)
def test_a_wrong_mapping_is_refused(read, written, message):
    with pytest.raises(workings.CaseError, match=message):
        read("generators", "name,mc,Zorp\nA,1,5", written=written)


@pytest.mark.parametrize("table", ["min (%)\nA,0.2 GW,1,40", "Pmin\nA,200,1,40%", "min\n,MW,,%\nA,200,1,40"])
def test_a_minimum_in_per_cent_is_of_the_capacity(read, table):
    assert read("generators", f"name,capacity,mc,{table}")["A"].min == 80


def test_so_is_a_cell_formatted_as_a_percentage(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "capacity", "mc", "min"])
    book.active.append(["A", 200, 1, 0.4])
    book.active["D2"].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    assert read("generators", "", written="t.xlsx")["A"].min == 80


@pytest.mark.parametrize(
    "table", ["Cost\nA,9,10", "Cost ($)\nA,9,10", "cost\nA,9,$10", "cost\nA,9,10 $/MWh", "cost_usd_per_mwh\nA,9,10"]
)
def test_a_cost_that_never_varies_is_a_marginal_cost(read, table):
    assert sizes(read("generators", f"name,capacity,{table}")) == {"A": (9, 10)}


@pytest.mark.parametrize("table", ["cost ($/h)\nA,10", "cost\nA,10 $/h", "cost\nA,10\nB,5P", "cost,mc\nA,10,\nB,,5"])
def test_a_cost_that_is_plainly_per_hour_stays_so(read, table):
    assert read("generators", f"name,{table}")["A"].cost.coefficients == (10,)


@pytest.mark.parametrize("row", ["# Old,5", "#Old,5", "#2,5", "// Old,5", "% Old,5", "Source: survey, 2020"])
def test_a_row_that_is_commented_out_is_passed_over(read, row):
    assert demands(read("loads", f"name,demand\nTown,100\n{row}\nWorks,50")) == {"Town": 100, "Works": 50}


@pytest.mark.parametrize(
    "row",
    [
        "Total demand,151",
        "System total,9",
        "Total (MW),9",
        "Totale,9",
        "Total_demand,9",
        "TotalLoad,9",
        "合计,9",
        "All of Wales,150",
        "System,150",
    ],
)
def test_a_total_is_refused(read, row):
    with pytest.raises(workings.CaseError, match=r"t.csv:4: .*sum of the other rows"):
        read("loads", f"name,demand\nTown,100\nWorks,50\n{row}")


@pytest.mark.parametrize(
    "table",
    [
        "name,demand\nTotal,150\nTown,100\nWorks,50",
        "name,demand\nTown,100\nWorks,50\nNorth total,150\nCity,70",
        "sector,demand\nhomes,100\nhomes,50\nTotal,150",
        "sector,demand\nhomes,100\nworks,50\n,150",
    ],
)
def test_so_is_one_that_comes_first_or_has_no_name(read, table):
    with pytest.raises(workings.CaseError, match="sum of the other rows"):
        read("loads", table)


def test_names_that_only_sound_like_totals_are_read(read):
    table = "name,capacity,mc\nCoal,200,1\nCombined cycle,300,2\nSoma,100,3"
    assert list(read("generators", table)) == ["Coal", "Combined cycle", "Soma"]


def test_a_row_of_units_may_hold_any_for_a_column_passed_over(read):
    assert read("lines", "from,to,Voltage,x,rating\n,,kV,ohm,GVA\nGW,North,400,3,2")["GW-North"].capacity == 2000
    assert list(read("lines", "from,to\nGW,North\nNorth,South")) == ["GW-North", "North-South"]


def test_a_name_or_a_size_alone_does_not_make_a_total(read, caplog):
    assert list(read("loads", "name,demand\nA,10\nTotal Refinery,20\nB,30\nCity,60"))[1::2] == [
        "Total Refinery",
        "City",
    ]
    assert "City is as large as all the other rows together" in caplog.text


@pytest.mark.parametrize(
    "cell",
    ["30–40", "30-40", "40-30", "30 - 40", "$30-$40", "30-40 $/MWh", "(10)", "100/120", "30 (2)", "30²", "30 40"],
)
def test_a_cell_that_is_not_one_number_is_refused(read, cell):
    with pytest.raises(workings.CaseError, match=r"t.csv:2: mc: .*write"):
        read("generators", f"name,mc\nA,{cell}")


@pytest.mark.parametrize(("cell", "value"), [("-5", -5), ("1e-1", F(1, 10)), ("100/3", F(100, 3)), ("40 - 5", 35)])
def test_arithmetic_is_still_read(read, cell, value):
    assert read("generators", f"name,mc\nA,{cell}")["A"].marginal_cost[0] == value


def test_a_reactance_missing_from_a_loop_gets_a_note(case, caplog):
    rest = "generators: {A: {bus: 1, marginal_cost: 1}}\nloads: {L: {bus: 3, demand: 90}}"
    workings.solve(case("lines", "from,to,x\n1,2,0.1\n2,3,0.1\n1,3,0.2\n3,4,", rest))
    assert not caplog.text
    assert workings.solve(case("lines", "from,to,x\n1,2,0.1\n2,3,0.1\n1,3,\n3,4,", rest))["main"]["flow.1-3"] == 15
    assert "t.csv:4: warning: The reactance of 1-3 is not given" in caplog.text


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("shift_jis", "ガス 火力 水力 風力 石炭 原子力"),
        ("gbk", "风电 水电 核电 燃气"),
        ("big5", "水力 燃煤 核能 風力"),
        ("euc_kr", "가스 석탄 풍력"),
        ("cp1251", "ГЭС Газ АЭС1"),
        ("cp1253", "ΑΗΣ"),
        ("cp1250", "Łódź"),
        ("cp850", "Köln"),
    ],
)
def test_a_short_name_in_another_code_page_is_refused(read, encoding, names):
    for name in names.split():
        with pytest.raises(workings.CaseError, match=r"t.csv:2: .*save the file as UTF-8"):
            read("generators", f"name,mc\n{name},5", encoding=encoding)


def test_western_names_are_still_read(read):
    names = ["Größe", "Conceição", "Hämeenkyrö", "Å", "Jää", "Þórshöfn", "L’Île", "Nº 2", "Cœur", "«É»"]
    table = "name,mc\n" + "\n".join(f"{name},5" for name in names)
    assert list(read("generators", table, encoding="cp1252")) == names


def test_a_word_with_other_uses_names_a_field_only_when_it_is_the_key(tmp_path):
    (tmp_path / "t.csv").write_text(
        "name,capacity,fuel,fuel.price,fuel.efficiency,Availability\nA,100,gas,20,0.5,0.3\n"
    )
    (tmp_path / "c.yaml").write_text("generators: {table: t.csv}\nloads: {Town: {demand: 80}}\nparts: [{id: a}]\n")
    assert workings.solve(tmp_path / "c.yaml")["a"]["price"] == 40

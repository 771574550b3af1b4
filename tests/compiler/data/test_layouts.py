import pytest

pytestmark = pytest.mark.usefixtures("either_size")

CAPACITY = {"capacity": {"a": 1, "b": 2}}
MILES = {"miles": {("a", "x"): 1, ("a", "y"): 2, ("b", "x"): 3, ("b", "y"): None}}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("Plants", "plant\nb\na\n", {"Plants": ["b", "a"]}),
        ("Plants", "plant\n", {"Plants": []}),
        ("Plants", "id\n007\nNA\n7.0\n-3\n1.5\n-0\n", {"Plants": ["007", "NA", 7, -3, "1.5", 0]}),
        ("Plants", f"id\n{2**70}\n{2**70 + 1}\n", {"Plants": [2**70, 2**70 + 1]}),
        ("Plants", "id,capacity\na,1\nb,2\n", {"Plants": ["a", "b"], **CAPACITY}),
        ("Lanes", "from,to,toll\na,x,inf\n", {"Lanes": [("a", "x")], "toll": {("a", "x"): float("inf")}}),
        ("Lanes", "home,n\na,x\n", {"Lanes": [("a", "x")]}),
        ("Near", "plant,market\na,x\na,y\n", {"Near": [("a", "x"), ("a", "y")]}),
        ("Weeks", "week,load\n1,5\n", {"load": {1: 5}}),
        ("capacity", "plant,tonnes\na,1\nb,2\n", CAPACITY),
        ("capacity", "a,b,c\n1,2,3\n", {"capacity": {"a": 1, "b": 2, "c": 3}}),
        ("capacity", "capacity,plant\n1,a\n2,b\n", CAPACITY),
        ("capacity", ",0\na,1\nb,2\n", CAPACITY),
        ("capacity", ",id,tonnes\n0,a,1\n1,b,2\n", CAPACITY),
        ("anything", ",capacity\n0,1\n1,2\n", {"capacity": {0: 1, 1: 2}}),
        ("anything", "id,capacity,region\na,1,007\nb,2,\n", {**CAPACITY, "region": {"a": "007", "b": None}}),
        ("anything", "id,running\na,TRUE\nb,no\nc,1\n", {"running": {"a": 1, "b": 0, "c": 1}}),
        ("miles", "from,to,km\na,x,1\na,y,2\nb,x,3\nb,y,\n", MILES),
        ("miles", "market,plant,km\nx,a,1\ny,a,2\nx,b,3\ny,b,\n", MILES),
        ("miles", ",x,y,z\na,1,2,3\n", {"miles": {("a", "x"): 1, ("a", "y"): 2, ("a", "z"): 3}}),
        ("miles", "from,n,y,z\na,1,2,3\n", {"miles": {("a", "n"): 1, ("a", "y"): 2, ("a", "z"): 3}}),
        ("miles", ",x,y\na,1,2\nb,3,\n", MILES),
        (
            "sales",
            "plant,market,may,june\na,x,1.5,2\n",
            {"sales": {("a", "x", "may"): 1.5, ("a", "x", "june"): 2}},
        ),
        ("toll", "from,x,y,z\na,1,,3\n", {"toll": {("a", "x"): 1, ("a", "z"): 3}}),
        (
            "sales",
            "p,m,1,2,3\na,x,4,5,\n",
            {"sales": {("a", "x", 1): 4, ("a", "x", 2): 5, ("a", "x", 3): None}},
        ),
        ("settings", "name,value,unit\nn,3,plants\nhome,7.0,\n", {"n": {(): 3}, "home": {(): 7}}),
        ("settings", "n,3\nhome,a\n", {"n": {(): 3}, "home": {(): "a"}}),
        ("settings", "home,a\nn,3\n", {"n": {(): 3}, "home": {(): "a"}}),
        ("settings", "n,home\n3,a\n", {"n": {(): 3}, "home": {(): "a"}}),
        ("n", "value\n3\n", {"n": {(): 3}}),
    ],
)
def test_layout(desk, name, text, expected):
    assert desk.file(f"{name}.csv", text) == expected
    assert not desk.warnings


def test_a_scalar_random_is_a_column_of_the_scenarios(desk):
    desk.use("set Days\nset Crops\nscenarios d in Days\nrandom demand\nrandom crop[Crops]")
    desk.write("data/Days.csv", "day,demand\nslow,10\nbusy,40\n")
    desk.write("data/crop.csv", "day,crop,value\nslow,rye,2\n")
    assert desk.read("data") == {
        "Days": ["slow", "busy"],
        "demand": {"slow": 10, "busy": 40},
        "crop": {("slow", "rye"): 2},
    }


def test_a_column_called_value_belongs_to_its_table(desk):
    desk.use("set Items\nparam value[Items]\nparam weight[Items]\nparam limit")
    desk.write("data/value.csv", "item,value\na,1\n")
    desk.write("data/weight.csv", "item,value\na,2\n")
    desk.write("data/settings.csv", "name,value\nlimit,3\n")
    assert desk.read("data") == {"value": {"a": 1}, "weight": {"a": 2}, "limit": {(): 3}}


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("capacity", "id,t\na,1\n\nb,2\na,3\n", ['`capacity["a"]` is given twice', "row 5", "row 2"]),
        ("capacity", "id,t\n1,1\n1.0,2\n", ["`capacity[1]` is given twice"]),
        ("Lanes", "from,to\na,x\na,x\n", ['`("a", "x")` is listed twice']),
        ("capacity", "id,t\na,1\nb,lots\n", ["`lots`", "not a number", "row 3"]),
        ("capacity", "id,t\na,NaN\n", ["`NaN`", "not a number"]),
        ("capacity", "id,t\na,1_000\n", ["not a number"]),
        ("capacity", "id,t\na,5 kg\n", ["without a unit"]),
        ("capacity", "id,t\na,true\n", ["`binary`"]),
        ("capacity", "id,t\na,1\n,2\n", ["is empty", "row 3"]),
        ("capacity", "a,1\nb,2\n", ["no header"]),
        ("Plants", "p1\np2\n", ["no header"]),
        ("Plants", "", ["is empty"]),
        ("Lanes", "from\na\n", ["takes 2 keys", "1 key column"]),
        ("miles", "from,miles\na,1\n", ["takes 2 keys", "Plants, Markets, miles"]),
        ("Plants", "id,toll\na,1\n", ["`toll` takes 2 keys"]),
        ("table", "id,capacity,miles\na,1,2\n", ["`miles` takes 2 keys"]),
        ("miles", "from,x,y,z\na,1,?,3\n", ["row 2, under `y`"]),
        ("miles", "from,x,y,x\na,1,2,3\n", ['`miles["a", "x"]` is given twice']),
        ("table", "id,capacity,capacity\na,1,2\n", ["given twice"]),
        ("settings", "name,value\nn,1\nn,2\n", ["`n` is given twice"]),
        ("settings", "name,value\nn,1\ntwice,2\n", ["`twice` is defined", "row 3"]),
        ("Weeks", "week\n1\n", ["`Weeks` is defined"]),
    ],
)
def test_fault(desk, name, text, words):
    message = desk.file_fault(f"{name}.csv", text)
    assert [word for word in [f"{name}.csv", *words] if word not in message] == []


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("Plants", "id,capacty\na,1\n", ["`capacty`", "did you mean `capacity`"]),
        ("Plants", "id,fixd (EUR)\na,1\n", ["did you mean `fixed`"]),
        ("Plnts", "id\na\n", ["did you mean `Plants`"]),
        ("ship", "from,to,value\na,x,1\n", ["only a `set`"]),
        ("settings", "name,value\nn,1\nhom,a\n", ["row 3", "did you mean `home`"]),
        ("capacity", "id,fixed\na,1\n", ["`fixed` is read as `capacity`"]),
        ("capacity", "id,t\na,1\nTotal,7\nb,2\n", ["`Total` is read as a key"]),
        ("capacity", "id,t\na,1,check this\n", ["`check this`", "no header"]),
    ],
)
def test_warning(desk, name, text, words):
    desk.file(f"{name}.csv", text)
    assert [word for word in words if word not in desk.warnings] == []


def test_a_folder_reports_every_fault(desk):
    desk.write("data/Plants.csv", "id,capacity,fixed\na,1,x\n")
    desk.write("data/capacity.tsv", "id\tt\nb\t2\na\t3\n")
    desk.write("data/load.csv", "week,t\n" + "".join(f"{week},x\n" for week in range(9)))
    message = desk.fault("data")
    assert "`fixed` is given `x`" in message
    assert "capacity.tsv, row 3\nhint: it is first given at data/Plants.csv, row 2" in message
    assert "and 6 more" in message


def test_a_folder_says_what_it_leaves_out(desk):
    desk.write("data/n.csv", "n\n1\n")
    desk.write("data/._n.csv", b"\0\5")
    desk.write("data/more.json", "{}")
    assert desk.read("data") == {"n": {(): 1}}
    assert "-d data/more.json" in desk.warnings


def test_a_later_source_replaces_a_set_and_adds_a_table(desk):
    base = desk.write("Plants.csv", "id,capacity\na,1\nb,2\n")
    assert desk.read(base, {"Plants": ["b"], "capacity": {"b": 5}}) == {
        "Plants": ["b"],
        "capacity": {"a": 1, "b": 5},
    }


def test_sources_that_cannot_be_read(desk):
    desk.write("data.json", "{}")
    assert "did you mean `data.json`" in desk.fault("dta.json")
    assert "suffix" in desk.file_fault("data.pdf", "")
    assert "holds no CSV" in desk.fault(".")
    for suffix in ["xlsx", "parquet", "sqlite", "csv"]:
        assert f"cannot read `n.{suffix}`" in desk.file_fault(f"n.{suffix}", bytes(range(200)))

"""Any bytes give a result or a clear error, never a traceback."""

import io
import json
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jsppm
from jsppm.reading.failures.lives import load_failures
from jsppm.reading.user_hints import Reading
from jsppm.writing.template import save_template

FIXTURES = Path(__file__).parents[1] / "fixtures"
TABLE = (
    b"job;step;machine;setup (h);processing;qty;due;release;family;wait;weight\n"
    b"A;10;Saw;0:30;2,5;3;12;1;red;1;2\n;20;[Saw, Mill];;1.250;3;;;;;\nTotal;;;1;2\n"
)
READERS = {
    "shop.json": ((FIXTURES / "shop-1.json").read_bytes(), jsppm.load_shop),
    "plan.json": ((FIXTURES / "plan-1.json").read_bytes(), jsppm.load_plan),
    "plain.txt": (b"# x\n2 2\n0 3 1 4\n1 5 0 6 -1 -1\n", jsppm.load_shop),
    "taillard.txt": (b"2 2\nTimes\n3 4\n5 6\nMachines\n1 2\n2 1\n", jsppm.load_shop),
    "shop.fjs": (b"2 2 1.5\n2 1 1 3 2 1 4 2 5\n1 1 2 5\n", jsppm.load_shop),
    "orders.csv": (TABLE, jsppm.load_shop),
    "stages.csv": (
        b"job,qty,Saw setup (min),Saw (min/pc),Mill (pcs/h)\nA,2,1,2,3\nB,1,,,4\n",
        jsppm.load_shop,
    ),
    "pairs.csv": (b"job,m1,t1,m2,t2\nA,Saw,2,Mill,3\nB,Mill,4,,\n", jsppm.load_shop),
    "lists.csv": (b"job,op,machines,times\nA,1,[1 2],[4 6]\nA,2,3; 1,5; 2\n", jsppm.load_shop),
    "route.csv": (b"job,route\nA,Saw (2) > Mill (3)\nB,Mill: 4\n", jsppm.load_shop),
    "export.csv": (
        b"job,op,machine,qty,time,unit,status,qty done,pred,parallel,efficiency,place in queue\n"
        b"A,1,Saw,4,2,min/pc,done,4,,,80%,\nA,2,Mill,4,1,pcs/h,running,1,1,x,1,\n"
        b"B,1,Saw,1,2,h/lot,open,0,A,,,1\n",
        jsppm.load_shop,
    ),
    "progress.csv": (
        b"job,step,machine,status,finished at,time left,% done,hour meter,meter at last service\n"
        b"J1,1,,done,3,,,,\nJ1,2,M1,running,,2,50,,\nJ2,,,cancelled,,,,,\n,,M2,,,,,9,4\n",
        lambda path: jsppm.load_shop("ft06-paper", progress=path),
    ),
    "choices.json": (
        b'{"format": "jsppm-choices/1", "start": "2027-01-04", "shifts": ["mon-fri 6-14"], '
        b'"holidays": ["2027-01-05"], "columns": {"due": ""}, "interval": "9h", "service_time": 1}',
        lambda path: jsppm.load_shop("ft06", choices=path),
    ),
    "machines.csv": (
        b"machine,mtbf,threshold,duration,age,repair cost\nM1,33,60%,1:30,2,9\n*,9,0.1,1,,\n",
        lambda path: jsppm.load_shop("ft06", machines=path),
    ),
    "log.csv": (
        b"machine,hours,failed\nA,12.5,1\n,30,no\n",
        lambda path: load_failures(path, Reading()),
    ),
}
AWKWARD = [
    *'-.,;"[]{}²٣%:h0',
    *["-1", "null", "true", "1e99", "1e-99", "NaN", "9" * 20, "days"],
    *[
        "\n",
        "\0",
        "\ufeff",
        " ",
        "9999-12-31",
        "0001-01-01",
        "31/02/2027",
        "24:00",
        "2027-01-05T06:00Z",
    ],
]
pieces = st.one_of(st.sampled_from(AWKWARD).map(str.encode), st.binary(max_size=4))
edits = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 6), pieces), min_size=1, max_size=4
)


def edited(data, changes):
    for place, length, piece in changes:
        place %= len(data) + 1
        data = data[:place] + piece + data[place + length :]
    return data


def read(reader, path, data):
    path.write_bytes(data)
    with suppress(jsppm.InputError):
        assert reader(path)


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=60)
@given(changes=edits, noise=st.binary(max_size=60))
def test_damaged_files(tmp_path, name, changes, noise):
    sample, reader = READERS[name]
    read(reader, tmp_path / name, edited(sample, changes))
    read(reader, tmp_path / name, noise)


values = st.one_of(
    st.sampled_from([None, True, -1, 0, 1e300, 1e-300, 0.5, [], {}, [[]], "", *AWKWARD]),
    st.text(max_size=5),
)


@pytest.mark.parametrize("name", ["shop.json", "plan.json", "choices.json"])
@settings(max_examples=250)
@given(place=st.integers(0, 10**6), value=values)
def test_any_value_anywhere_in_json(tmp_path, name, place, value):
    def slots(node):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from slots(node[key])

    sample, reader = READERS[name]
    found = list(slots(document := json.loads(sample)))
    node, key = found[place % len(found)]
    node[key] = value
    read(reader, tmp_path / name, json.dumps(document).encode())


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    save_template(path := tmp_path_factory.mktemp("template") / "t.xlsx")
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@settings(max_examples=30)
@given(which=st.integers(0, 99), changes=edits, word=st.sampled_from(AWKWARD))
def test_damaged_workbooks(tmp_path, parts, which, changes, word):
    texts = parts["xl/sharedStrings.xml"].split(b"<t>")
    texts[1 + which % 45] = word.encode() + b"</t>" + texts[1 + which % 45].partition(b"</t>")[2]
    name = sorted(parts)[which % len(parts)]
    for change in (
        {name: edited(parts[name], changes)},
        {"xl/sharedStrings.xml": b"<t>".join(texts)},
    ):
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as archive:
            for part in (parts | change).items():
                archive.writestr(*part)
        read(jsppm.load_shop, tmp_path / "a.xlsx", data.getvalue())

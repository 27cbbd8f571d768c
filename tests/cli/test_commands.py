import csv
import gzip
import io
import itertools
import random

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support.files import EXAMPLES, fcore, solved

PATH = "a,b,2\nb,c,5\nc,d,2\n"
TRIANGLE = "1,2,1\n2,3,2\n1,3,4\n"


def rows(result):
    assert result.exit_code == 0, result.stderr
    return list(csv.reader(io.StringIO(result.stdout)))


def test_the_answer_is_csv_and_the_summary_goes_apart():
    result = fcore("match - --max", stdin=PATH)
    assert result.stdout == "source,target,weight\nb,c,5\n"
    assert result.stderr.splitlines() == [
        "read 3 edges on 4 vertices: ends column 1 and column 2, weight column 3",
        "heaviest matching: weight 5, 1 edge, proved optimal",
    ]


@pytest.mark.parametrize("method", ["combinatorial", "algebraic"])
@pytest.mark.parametrize(
    ("line", "text", "weight"),
    [
        ("match - --max --largest", PATH, 4),
        ("match - --max --perfect", PATH, 4),
        ("match - --min --size 1", PATH, 2),
        ("match - --max --size 0", PATH, 0),
        ("match - --min", PATH, 0),
        ("match - --unweighted", PATH, 2),
        ("match -", "a b\nb c\nc d\n", 2),
        ("match - --max", f"a,b,{2**63 - 1}\nc,d,{2**63 - 1}\n", 2**64 - 2),
        ("match - --max", "a,b,0.1\nc,d,0.2\n", 0.3),
        ("match -", "source,target\n", 0),
        ("factor - --min --degree 2", TRIANGLE, 7),
        ("factor - --min --degree 1:", TRIANGLE, 3),
        ("factor - --max --degree 1:3", PATH, 9),
        ("factor - --max --degree :3 --repeat", PATH, 15),
        ("factor - --max --degree :9", "u,v,weight,capacity\na,b,2,3\n", 6),
        ("paths - --source 1 --to 3", TRIANGLE, 3),
        ("paths - --source a --to c", "a,b,-4\nb,c,1\n", -3),
        ("paths - --source a --to a", PATH, 0),
        ("postman - --start c", PATH, 18),
    ],
)
def test_weights(line, text, weight, method):
    result = solved(f"{line} --method {method}", stdin=text)
    assert (result["format"], result["weight"], result["method"]) == (1, weight, method)


@pytest.mark.parametrize("shape", [(4, 4), (3, 5), (5, 3)])
def test_assign_agrees_with_scipy(tmp_path, shape):
    costs = np.random.default_rng(0).integers(1, 50, shape)
    np.save(tmp_path / "costs.npy", costs)
    for goal in ("min", "max"):
        best = costs[linear_sum_assignment(costs, maximize=goal == "max")].sum()
        assert solved(f"assign {{}} --{goal}", tmp_path / "costs.npy")["weight"] == best


def test_assign_keeps_the_sides_apart(tmp_path):
    text = "1,2,5\n2,1,6\n1,1,1\n"
    assert solved("assign - --max", stdin=text)["pairs"] == [[1, 2], [2, 1]]
    (tmp_path / "left.csv").write_text("1,2\n2,0\n")
    result = fcore("assign - --max --left-degrees {}", tmp_path / "left.csv", stdin=text)
    assert rows(result) == [["left", "right", "weight"], ["1", "2", "5"], ["1", "1", "1"]]


@pytest.mark.parametrize(
    "degrees",
    [
        "3,1\n2,2\n1,1\n",
        "Quotas\nvertex;degree\n1;1\n2;2,0\n3;1\n",
        "1 0:1\n2 2:\n3 :1\n",
        "name,max,min\n1,1,0\n2,inf,2\n3,1,1\n",
    ],
)
def test_degree_files(tmp_path, degrees):
    (tmp_path / "f.csv").write_text(degrees, "utf-16")
    assert solved("factor - --max --degrees {}", tmp_path / "f.csv", stdin=TRIANGLE)["weight"] == 3


@pytest.mark.parametrize(
    ("degrees", "cause"),
    [
        ("1,1\n2,2\n", "no row for 3"),
        ("1,1\n2,2\n3,1\n4,1\n", "line 4: the label '4' is not a vertex"),
        ("9,1\n1,1\n2,2\n3,1\n", "line 1: the label '9' is not a vertex"),
        ("1,1\n2,2\n3,1\n2,1\n", "line 4: the label '2' occurs twice"),
        ("1,one\n2,2\n3,1\n", "line 1: the degree 'one'"),
        ("1,1\n2,1.5\n3,1\n", "line 2: the degree '1.5' is not a whole number"),
        ("1,1\n2,3:2\n3,1\n", "line 2: expected the lower bound first"),
    ],
)
def test_faulty_degree_files(tmp_path, degrees, cause):
    (tmp_path / "f.csv").write_text(degrees)
    result = fcore("factor - --max --degrees {}", tmp_path / "f.csv", stdin=TRIANGLE)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_paths_and_tours_as_tables():
    distances = rows(fcore("paths - --source 7", stdin="7,007,-1.5\nx,y,1\n"))
    assert distances[1:] == [["7", "0.0"], ["007", "-1.5"], ["x", "inf"], ["y", "inf"]]
    steps = rows(fcore("postman - --start c", stdin=PATH))[1:]
    assert steps[0][0] == steps[-1][1] == "c"
    assert all(one[1] == following[0] for one, following in itertools.pairwise(steps))


def test_flows(tmp_path):
    arcs = "from,to,capacity,cost\ns,t,2,1\ns,t,5,10\n"
    assert rows(fcore("flow - --source s --sink t", stdin=arcs))[1:] == [
        ["s", "t", "2"],
        ["s", "t", "5"],
    ]
    assert solved("flow - --source s --sink t --amount 3", stdin=arcs)["cost"] == 12
    (tmp_path / "stock.csv").write_text("place,supply\nt,-4\ns,4\n")
    assert solved("flow - --supplies {}", tmp_path / "stock.csv", stdin=arcs)["cost"] == 22
    assert solved("flow -", stdin=arcs + "t,s,9,-3\n")["cost"] == -4


@pytest.mark.parametrize(
    ("line", "text", "status", "cause"),
    [
        ("match - --max --perfect", TRIANGLE, 1, "infeasible"),
        ("assign - --max", "a,x,1\nb,x,1\nc,y,1\nc,z,1\n", 1, "--largest"),
        ("factor - --max --degree 1: --repeat", TRIANGLE, 1, "unbounded"),
        ("paths - --source 1", "1,2,1\n2,3,1\n1,3,-4\n", 1, "negative cycle"),
        ("paths - --source a --to d", "a,b,1\nc,d,1\n", 1, "no path"),
        ("postman -", "a,b,1\nc,d,1\n", 1, "no tour"),
        ("flow - --source a --sink b", "from,to,cost\na,b,1\n", 1, "unbounded"),
        ("match -", PATH, 2, "--min or --max"),
        ("match - --min --max", PATH, 2, "together"),
        ("match - --max --perfect --size 0", PATH, 2, "together"),
        ("match - --max --time-limit nan", PATH, 2, "seconds"),
        ("match - --max", "a,b,1\nb,c,x\n", 2, "standard input, line 2"),
        ("match - --max", b"PK\x03\x04", 2, "workbook"),
        ("match - --max", gzip.compress(PATH.encode())[:-5], 2, "gzip"),
        ("match - --max", "", 2, "no rows"),
        ("match missing.csv --max", "", 2, "cannot read missing.csv"),
        ("match . --max", "", 2, "cannot read ."),
        ("match - --max -o missing/out.csv", PATH, 2, "no folder"),
        ("match - --max --plot out.docx", PATH, 2, ".png"),
        ("factor - --max", PATH, 2, "--degree"),
        ("factor - --max --degree 1.5", PATH, 2, "whole number"),
        ("factor - --max --degree 3:1", PATH, 2, "upper bound first"),
        ("factor - --max --degrees -", PATH, 2, "only one file"),
        ("paths - --source z", PATH, 2, "--source 'z'"),
        ("flow - --source a", PATH, 2, "--sink"),
        ("match - --max --json", "a,b,1e308\nc,d,1e308\n", 3, "float64"),
        ("match - --max --time-limit 0", PATH, 3, "time limit"),
        ("match - --max", f"p edge {10**12} 1\ne 1 2\n", 3, "limit"),
        (f"factor - --max --degree {10**30}", PATH, 3, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_exit_status(line, text, status, cause):
    result = fcore(line, stdin=text)
    assert (result.exit_code, result.stdout) == (status, "")
    assert cause in result.stderr


def test_labels_cannot_become_formulas():
    labels = ["=1+1", "+a", "-b", "@c", "-5", "+1.5", 'x,"y"', "#7", "Zoë", "007"]
    text = io.StringIO()
    pairs = list(zip(labels[::2], labels[1::2], strict=True))
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([*pair, -2] for pair in pairs)
    table = rows(fcore("match - --min", stdin=text.getvalue()))[1:]
    assert [cell for row in table for cell in row[:2]] == [f"'{x}" for x in labels[:4]] + labels[4:]
    assert {row[2] for row in table} == {"-2"}
    assert solved("match - --min", stdin=text.getvalue())["pairs"] == list(map(list, pairs))


@pytest.mark.parametrize(
    "command", ["", "match", "factor", "assign", "paths", "postman", "flow", "verify"]
)
def test_help_has_examples(command):
    assert f"  fcore {command}" in fcore(f"{command} --help").stdout.partition("Example")[2]


def test_random_command_lines_end_with_a_stated_status():
    files = sorted(EXAMPLES.glob("*.csv"))
    lines = ["match", "factor --degree :2", "assign", "paths --source Ann", "postman", "flow"]
    flags = [
        *("--max", "--max", "--max", "--json", "--largest", "--size 2", "--unweighted", "--loops"),
        *("--weight 3", "--capacity 3", "--bipartite", "--no-header", "--directions sum"),
        *("--format matrix", "--format edges", "--delimiter space"),
    ]
    rng = random.Random(0)
    statuses = {
        fcore(
            " ".join([rng.choice(lines), "{}", *rng.sample(flags, 2)]), rng.choice(files)
        ).exit_code
        for _ in range(150)
    }
    assert {0, 2} <= statuses <= {0, 1, 2}

"""The commands on a table of subjects."""

import json

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from support.files import EXAMPLES, fcore, solved

from fcore.plots.subjects import differences

TABLE = (
    "id,arm,age,pay,site\nann,yes,30,1,n\nbo,no,33,5,n\ncy,TRUE,50,2,s\ndi,0,49,2,n\ned,no,44,2,s\n"
)
ASSIGN = "assign - --min --points age,pay --id id --sides arm --metric cityblock"
STUDY = "--min --points age,income,visits --id id --metric mahalanobis"
LALONDE = (
    "assign {} --min --points age,educ,black,hisp,marr,nodegree,re74,re75 --id id --sides treat "
    "--metric mahalanobis"
)


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        (ASSIGN, "left,right,weight ann,bo,7 cy,di,1"),
        (f"{ASSIGN} --within site", "left,right,weight ann,bo,7 cy,ed,6"),
        (f"{ASSIGN} --max-distance 6 --largest", "left,right,weight cy,di,1"),
        ("assign - --min --points 3 --sides 2", "left,right,weight 0,1,3.0 2,3,1.0"),
        (
            "match - --min --largest --points AGE --id id --within site,pay",
            "source,target,weight cy,ed,6.0",
        ),
        (
            "factor - --min --degree 1: --points age --id id",
            "source,target,weight ann,bo,3.0 cy,di,1.0 di,ed,5.0",
        ),
    ],
)
def test_ids_in_and_ids_out(line, rows):
    result = fcore(line, stdin=TABLE)
    assert result.stdout.split() == rows.split(), result.stderr
    assert "read 5 subjects" in result.stderr


def test_a_study_agrees_with_scipy():
    path = EXAMPLES / "subjects.csv"
    values = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(2, 3, 4))
    treated = np.loadtxt(path, str, delimiter=",", skiprows=1, usecols=1) == "yes"
    cost = cdist(values[treated], values[~treated], "mahalanobis").repeat(2, axis=0)
    record = solved(f"assign {{}} {STUDY} --sides treated --left 2", path)
    assert record["weight"] == pytest.approx(cost[linear_sum_assignment(cost)].sum())


def test_a_second_file_is_read_by_its_own_header_and_verified(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vans.csv").write_text("name,lat,lon,zone\nv1,51.5,-0.1,1\nv2,48.9,2.35,2\n")
    (tmp_path / "jobs.csv").write_text("zone;lon;lat;name\n2.0;2,35;49,9;a\n1.0;-0,1;51,5;b\n")
    line = "assign vans.csv --against jobs.csv --min --points lat,lon --id name --within zone"
    assert fcore(f"{line} --metric haversine -o r.json").exit_code == 0
    record = json.loads((tmp_path / "r.json").read_text())
    assert (record["format"], record["pairs"]) == (2, [["v1", "b"], ["v2", "a"]])
    assert record["weight"] == pytest.approx(111.195, abs=1e-3)
    assert "against='jobs.csv'" in fcore("verify vans.csv r.json").stdout
    for command in (f"{line} -o jobs.csv", "verify vans.csv r.json -o jobs.csv"):
        assert fcore(command).exit_code == 2
    (tmp_path / "jobs.csv").rename(tmp_path / "moved.csv")
    assert "give --against" in fcore("verify vans.csv r.json").stderr
    assert fcore("verify vans.csv r.json --against moved.csv").exit_code == 0
    assert fcore("verify vans.csv r.json --against vans.csv").exit_code == 1


@pytest.mark.parametrize(
    "change",
    [{"metric": "euclidean"}, {"max_distance": 5}, {"within": "site"}, {"points": 3}, {"id": None}],
)
def test_a_result_holds_only_for_its_own_options(tmp_path, change):
    (path := tmp_path / "table.csv").write_text(TABLE)
    record = solved(ASSIGN, stdin=TABLE)
    assert fcore("verify {} -", path, stdin=json.dumps(record)).exit_code == 0
    record["input"]["options"] |= change
    assert fcore("verify {} -", path, stdin=json.dumps(record)).exit_code == 1


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("33", "", "", "line 3: id 'bo': the value of 'age' is missing"),
        ("yes,30,1,n", ",,,", "", "line 2: id 'ann': the value of 'age' is missing"),
        ("49", "old", "", "line 5: id 'di': the value of 'age' 'old' is not a number"),
        ("49", "NA", "", "id 'di': the value of 'age' 'NA'"),
        ("49", "inf", "", "id 'di': the value of 'age' 'inf' is not a finite number"),
        ("49", "-9", "--missing -9", "id 'di': the value of 'age' '-9' stands for a missing one"),
        ("di,0", "di,", "", "id 'di': the value of 'arm' is missing"),
        ("di,0", "di,2", "", "id 'di': the value of 'arm' '2' is none of"),
        ("2,s\nd", "2,\nd", "--within site", "id 'cy': the value of 'site' is missing"),
        ("30,1", "30,NA", "--points age --within pay", "id 'ann': the value of 'pay' 'NA' stands"),
        ("di", "ann", "", "line 5: the id 'ann' occurs twice"),
        ("di", "", "", "line 5: the id is missing"),
        (",49,2,n", "", "", "line 5: expected 5 columns"),
        ("1,n\nbo,no,33,5", "2,n\nbo,no,33,2", "--metric mahalanobis", "column 'pay' never varies"),
        (
            "49",
            "99",
            "--metric haversine",
            "column 'age' of id 'di' (standard input, line 5) is 99",
        ),
        ("", "", "--points age,wage", "no column 'wage'"),
        ("", "", "--points age,3", "names 'age' twice"),
        ("", "", "--points age,", "no column ''"),
        ("yes,30,1,n\nbo,no,33,5,n\ncy,TRUE", "0,30,1,n\ncy,0", "", "every row on the right"),
        ("", "", "--max-distance nan", "max_distance must be"),
        ("", "", "--weight pay", "--weight does not go with --points"),
        ("", "", "--against other.csv", "--sides and --against"),
    ],
)
def test_errors_name_the_column_and_the_row(old, new, options, message):
    result = fcore(f"{ASSIGN} {options}", stdin=TABLE.replace(old, new))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [("assign - --min --points age", "--sides"), ("match - --min --id id", "--id needs --points")],
)
def test_options_that_need_each_other(line, message):
    result = fcore(line, stdin=TABLE)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("table", ['x\n3\n""\n9\n7\n', "x\n3\n\n9\n", "x,y\r\n3,1\r\n,\r\n9,1\r\n"])
def test_an_empty_row_does_not_shift_the_numbers_of_the_others(table):
    result = fcore("match - --min --largest --points x", stdin=table)
    assert result.exit_code == 2
    assert "line 3: every value of this row is missing" in result.stderr


def test_a_title_and_blank_lines_are_no_subjects():
    table = "Trial 7,wave 2\n\nx,y\n\n3,1\n\n9,1\n,\n"
    result = fcore("match - --min --perfect --points x", stdin=table)
    assert result.stdout.split()[1:] == ["0,1,6.0"]
    assert "the title above line 3" in result.stderr


def test_a_refusal_names_the_subjects_and_the_way_out(tmp_path):
    pytest.importorskip("matplotlib")
    result = fcore(f"{ASSIGN} --max-distance 6 --plot {{}}", tmp_path / "why.svg", stdin=TABLE)
    assert result.exit_code == 1
    assert "'ann' needs 1 edge but has nobody within reach" in result.stderr
    assert "--largest" in result.stderr
    assert (tmp_path / "why.svg").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("assign {} --sides treated --points age", ["left, matched", "right, left out", "age"]),
        ("assign {} --sides treated --points age,income", ["right, matched", "income"]),
        ("assign {} --sides treated --points 3,4,5", ["before matching", "visits"]),
        ("assign {} --sides treated --points 3,4,5 --size 0", ["0 pairs"]),
        ("match {} --perfect --points age", ["90 pairs"]),
        ("match {} --perfect --points 3,4,5", ["random pairs", "after matching"]),
    ],
)
def test_pictures(tmp_path, options, words):
    pytest.importorskip("matplotlib")
    image = tmp_path / "picture.svg"
    result = fcore(f"{options} --min --plot {{}}", EXAMPLES / "subjects.csv", image)
    assert result.exit_code == 0, result.stderr
    assert [word for word in words if word not in image.read_text("utf-8")] == []


def test_standardised_differences():
    values = np.array([[4.0, 7], [8, 7], [0, 7], [3, 7], [5, 7], [8, 7]])
    ends, counts = np.array([[0, 3], [0, 2], [1, 5]]), np.ones(3, np.int64)
    before, after = differences(values, ends, counts, 2)
    spread = np.sqrt((8 + 34 / 3) / 2)
    assert (before.tolist(), after.tolist()) == (
        pytest.approx([2 / spread, 0]),
        pytest.approx([(6 - (1.5 + 8) / 2) / spread, 0]),
    )
    before, after = differences(values, ends[1:], counts[1:], None)
    assert (before[0], after[0]) == pytest.approx((2**0.5, 8**0.5 / values[:, 0].std(ddof=1)))


@pytest.mark.parametrize(
    "text",
    [
        "x\n1\n#N/A\n3\n4\n",
        "x,y\n1,1\n#REF!,#DIV/0!\n3,1\n4,1\n",
        "x\r1\r\r3\r4\r",
        "x,y\n1,1\n , \n3,1\n4,1\n",
    ],
)
def test_a_row_without_values_does_not_renumber_the_rest(text):
    result = fcore("match - --min --largest --points x", stdin=text)
    assert result.exit_code == 2
    assert "line 3" in result.stderr


@pytest.mark.parametrize(
    ("line", "name", "pairs", "weight"),
    [
        (
            "match {} --min --largest --points 2,3,4,5,6,7,8 --id seqn --metric mahalanobis",
            "nhefs",
            814,
            601.5454008,
        ),
        (LALONDE, "lalonde_cps", 185, 77.848630563),
        (f"{LALONDE} --left 3", "lalonde_cps", 555, 489.556906207),
        (
            f"{LALONDE} --max-distance 0.5 --within black --largest",
            "lalonde_cps",
            120,
            23.276740797,
        ),
    ],
)
def test_public_studies(data, line, name, pairs, weight):
    path = data / "tables" / f"{name}.csv"
    record = solved(line, path)
    assert (len(record["pairs"]), record["weight"]) == (pairs, pytest.approx(weight, rel=1e-9))
    assert fcore("verify {} -", path, stdin=json.dumps(record)).exit_code == 0

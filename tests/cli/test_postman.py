"""The options of ``fcore postman``. Its results are among the samples of test_verify.py."""

import pytest
from support.files import fcore, solved

TRIANGLE = "from,to,km,must\na,b,1,{}\nb,c,2,{}\na,c,4,{}\nc,d,8,{}\n"


@pytest.mark.parametrize(
    ("options", "weight", "ends", "version"),
    [
        ("--weight km", 1 + 2 + 4 + 16, "aa", 1),
        ("--weight km --end d", 23, "dd", 2),
        ("--weight km --start a --end d", 15 + 3, "ad", 2),
        ("--weight km --start d --open", 15, "dc", 2),
        ("--required must", 6, "aa", 2),
        ("--required 4 --start d --open", 11, "da", 2),
        ("--required must --directed --open", 3, "ac", 2),
    ],
)
def test_kinds_of_tour(options, weight, ends, version):
    for flags in ("1 1 0 0", "TRUE True false False", "x yes no "):
        if "required" in options or flags[0] == "1":
            result = solved(f"postman - {options}", stdin=TRIANGLE.format(*flags.split(" ")))
            first, *_, last = result["vertices"]
            assert (result["weight"], first + last, result["format"]) == (weight, ends, version)


def test_flags_are_never_weights_and_survive_merging():
    assert solved("postman - --required must", stdin="u,v,must\na,b,1\nb,c,0\n")["weight"] == 2
    both_ways = "u,v,km,must\na,b,1,0\nb,c,2,0\nc,b,3,1\nb,a,1,0\n"
    assert solved("postman - --required must --directions min", stdin=both_ways)["weight"] == 4


def test_a_matrix_that_is_not_symmetric_has_one_way_streets():
    assert solved("postman - --directed", stdin=",a,b\na,0,1\nb,5,0\n")["weight"] == 6


@pytest.mark.parametrize(
    ("options", "text", "status", "message"),
    [
        ("--required must", TRIANGLE.format(1, 2, 0, 0), 2, "line 3"),
        ("--required must", TRIANGLE.format(1, 0, 0, 1), 2, "NP-hard"),
        ("--required need", TRIANGLE.format(1, 1, 1, 1), 2, "no column 'need'"),
        ("--required must", "p edge 2 1\ne 1 2\n", 2, "one edge a row"),
        ("--directed --required must", TRIANGLE.format(1, 1, 0, 0), 1, "arc 0 ('a', 'b')"),
        ("--directed --directions min", "a,b\n", 2, "leave out --directions"),
        ("--end e", "a,b\n", 2, "--end 'e' is not among"),
    ],
)
def test_refusals(options, text, status, message):
    result = fcore(f"postman - {options}", stdin=text)
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr

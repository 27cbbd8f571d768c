import json

import pytest
from support.files import EXAMPLES, fcore, solved

REVIEWERS = "assign {} --max --left 2:3 --right 2"


def verified(record):
    return fcore("verify {} -", EXAMPLES / "reviewers.csv", stdin=json.dumps(record)).exit_code == 0


@pytest.mark.parametrize(
    "text",
    [
        "Ada,Blossoms\nBen,Flows\n",
        "reviewer;paper;why\nAda;Blossoms;author\nFlows;Ben;student\n",
        ",left,right\n0,Ada,Blossoms\n1,Ben,Flows\n",
    ],
)
def test_files_of_pairs(text, tmp_path):
    (path := tmp_path / "pairs.csv").write_text(text)
    record = solved(f"{REVIEWERS} --forbid {path}", EXAMPLES / "reviewers.csv")
    assert record["problem"]["forbidden"] == [["Ada", "Blossoms"], ["Ben", "Flows"]]
    assert record["format"] == 2
    assert verified(record)
    del record["problem"]["forbidden"][0]
    assert not verified(record)


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("Adda,Blossoms\nBen,Flows\n", 2, "line 1: the label 'Adda' is not a vertex"),
        ("Ada,Cuts\nAda,Ben\n", 2, "line 2: expected a label from each side"),
        ("Ada,Cuts\nAda,Primes\n", 1, "the forced pair ('Ada', 'Primes') has no usable edge"),
    ],
)
def test_pairs_that_are_wrong_or_cannot_be_had(text, status, message, tmp_path):
    (path := tmp_path / "pairs.csv").write_text(text)
    result = fcore(f"{REVIEWERS} --force {path}", EXAMPLES / "reviewers.csv")
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


def test_a_ranking_cannot_skip_a_choice_or_a_proof():
    text = json.dumps(solved(f"{REVIEWERS} --best 6", EXAMPLES / "reviewers.csv"))
    assert verified(json.loads(text))
    skipping, short, long = (json.loads(text) for _ in range(3))
    del skipping["ranked"][2], short["certificate"]["ranking"][-1]
    skipping["problem"]["best"] = 5
    long["certificate"]["ranking"] *= 2
    assert not any(map(verified, (skipping, short, long)))


def test_the_table_of_a_ranking_shows_an_empty_choice():
    result = fcore("match - --max --best 5", stdin="from,to,weight\na,b,2\nb,c,-1\n")
    assert result.stdout == "rank,total,source,target,weight\n1,2,a,b,2\n2,0,,,\n3,-1,b,c,-1\n"
    assert "all 3 choices in order" in result.stderr


SQUARE = "u,v,weight\n1,2,1\n2,3,2\n3,4,3\n4,1,4\n"


@pytest.mark.parametrize(
    "text",
    [
        "id,u,v\n1,2,3\n2,3,4\n",
        "rank,total,source,target,weight\n1,4,2,3,2\n1,4,3,4,3\n",
        '"p" "q"\n"1" 2 3\n"2" 3 4\n',
        ",0,1\n0,2,3\n1,3,4\n",
        "id,partner,since\n2,3,1999\n3,4,2001\n",
        "p,q,from,to\n2,3,May,June\n3,4,June,July\n",
    ],
)
def test_other_columns_of_numbers_are_not_taken_for_pairs(text, tmp_path):
    (path := tmp_path / "pairs.csv").write_text(text)
    record = solved("match - --max --forbid {}", path, stdin=SQUARE)
    assert record["problem"]["forbidden"] == [[2, 3], [3, 4]]


def test_doubts_about_a_file_of_pairs_are_told(tmp_path):
    path = tmp_path / "pairs.csv"
    for text, message in [
        ("no,p,q\n1,2,3\n2,3,4\n", "call them from and to"),
        ("one,two\n3,4\n", "taken for a header\nread 1 pair from"),
    ]:
        path.write_text(text)
        assert message in fcore("match - --max --forbid {}", path, stdin=SQUARE).stderr


def test_an_earlier_answer_is_a_file_of_pairs(tmp_path):
    graph, path = "u,v,weight\n=a,b,2\nb,c,1\n", tmp_path / "pairs.csv"
    fcore("match - --max -o {}", path, stdin=graph)
    assert solved("match - --max --forbid {}", path, stdin=graph)["pairs"] == [["b", "c"]]

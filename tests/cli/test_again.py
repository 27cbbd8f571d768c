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

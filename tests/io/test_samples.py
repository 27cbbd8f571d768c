"""Small files of the kinds that people bring, each with a command line and its right answer."""

import json
from pathlib import Path

import pytest
from support.files import fcore

SAMPLES = Path(__file__).with_name("samples")
CASES = json.loads((SAMPLES / "cases.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_sample(case, monkeypatch, tmp_path):
    monkeypatch.chdir(SAMPLES)
    done = fcore(case["command"] + " -o {}", saved := tmp_path / "result.json")
    if "refusal" in case:
        assert (done.exit_code, case["refusal"] in done.stderr) == (2, True)
        return
    assert done.exit_code == 0, done.stderr
    answer = json.loads(saved.read_text("utf-8"))
    assert answer[case.get("field", "weight")] == pytest.approx(case["value"])
    assert answer.get("pairs") == case.get("pairs", answer.get("pairs"))
    assert "label" not in case or any(case["label"] in pair for pair in answer["pairs"])
    assert case.get("note", "") in done.stderr
    assert fcore("verify {} {}", case["command"].split()[1], saved).exit_code == 0

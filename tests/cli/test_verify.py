import copy
import json
from pathlib import Path

import pytest
from support.files import EXAMPLES, fcore, solved

# Results of formats 1 and 2 with their inputs. They are never made again: each must stay valid.
RESULTS = Path(__file__).with_name("results")
COMMANDS = {
    "match": ("match {} --max --largest", "triangles.csv"),
    "match_points": ("match {} --min --perfect", "towns.tsp"),
    "factor": ("factor {} --max --degree 1:3 --repeat", "triangles.csv"),
    "factor_floats": ("factor {} --min --degree 2 --weight rough", "triangles.csv"),
    "assign": ("assign {} --max --left 1:2", "scores.csv"),
    "assign_restricted": (
        f"assign {{}} --max --left 1:2 --forbid {RESULTS / 'conflicts.csv'}",
        "scores.csv",
    ),
    "match_range": (
        f"match {{}} --max --size :2 --force {RESULTS / 'promised.csv'}",
        "triangles.csv",
    ),
    "match_minimax": ("match {} --minimax --largest", "triangles.csv"),
    "match_ranked": ("match {} --max --best 5", "triangles.csv"),
    "points_ranked": ("match {} --maximin --perfect --best 3", "towns.tsp"),
    "paths": ("paths {} --source a --to f --weight toll", "triangles.csv"),
    "postman": ("postman {} --start b", "triangles.csv"),
    "postman_open": ("postman {} --start depot --open --required plough", "streets.csv"),
    "postman_depot": ("postman {} --start depot --end gate --required plough", "streets.csv"),
    "postman_directed": ("postman {} --directed --open", "streets.csv"),
    "postman_one_way": ("postman {} --directed --end depot --required plough", "streets.csv"),
    "assign_subjects": (
        "assign {} --min --largest --points age,pay --id id --sides arm --within site "
        "--metric mahalanobis --max-distance 2.5",
        "subjects.csv",
    ),
    "match_wide": ("match {} --max --weight stacked", "numbers.csv"),
    "match_refined": ("match {} --min --perfect --weight kernel", "numbers.csv"),
    "paths_signed": ("paths {} --source a --to d --weight signed", "numbers.csv"),
    "flow_fractional": (
        "flow {} --source a --sink d --amount 0.4 --capacity share --weight kernel",
        "numbers.csv",
    ),
    "flow": ("flow {}", "network.min"),
    "flow_maximum": ("flow {} --source 1 --sink 4", "network.min"),
}


def stored(name):
    return RESULTS / COMMANDS[name][1], json.loads((RESULTS / f"{name}.json").read_text())


def verify(path, record):
    return fcore("verify {} -", path, stdin=json.dumps(record))


def figures(record):
    return [record.get(name) for name in ("weight", "value", "cost")]


@pytest.mark.parametrize("name", COMMANDS)
def test_stored_results_verify_without_an_engine(name, monkeypatch):
    def refuse(*args, **options):
        raise AssertionError("verify must not solve")

    monkeypatch.setattr("fcore.dispatch.options.Monitor", refuse)
    result = verify(*stored(name))
    assert result.exit_code == 0, result.stderr
    assert result.stdout.startswith("verified: ")


@pytest.mark.parametrize("method", ["combinatorial", "algebraic"])
@pytest.mark.parametrize("name", COMMANDS)
def test_new_results_verify_and_have_the_stored_entries(name, method):
    path, old = stored(name)
    new = solved(f"{COMMANDS[name][0]} --method {method}", path)
    assert verify(path, new).exit_code == 0
    assert new["format"] == old["format"]
    assert (set(new), new["problem"], figures(new)) == (set(old), old["problem"], figures(old))


def test_a_result_has_the_lowest_format_that_holds_it(monkeypatch):
    path, record = stored("match")
    assert solved(COMMANDS["match"][0], path)["format"] == 1
    assert "of format 1, not 2" in verify(path, {**record, "format": 2}).stderr
    assert verify(path, {**record, "format": 3}).exit_code == 2

    monkeypatch.setattr("fcore.cli.factor_task.FactorTask.needs_format_2", lambda *_: True)
    later = solved(COMMANDS["match"][0], path)
    assert (later["format"], verify(path, later).exit_code) == (2, 0)
    assert "of format 2, not 1" in verify(path, record).stderr


def places(value, place=()):
    """The path to every value inside a record; of a list, only to its first and last items."""
    if isinstance(value, dict | list):
        keys = value if isinstance(value, dict) else sorted({0, len(value) - 1})[: len(value)]
        for key in keys:
            yield (*place, key)
            yield from places(value[key], (*place, key))


def changed(record, place, change):
    record = parent = copy.deepcopy(record)
    for key in place[:-1]:
        parent = parent[key]
    change(parent, place[-1])
    return record


def put(value):
    return lambda parent, key: parent.__setitem__(key, value)


def nudge(parent, key):
    value = parent[key]
    if isinstance(value, bool) or value is None:
        parent[key] = not value
    else:
        parent[key] = value + 1 if isinstance(value, int | float) else [value]


@pytest.mark.parametrize("name", COMMANDS)
def test_no_figure_can_be_changed_or_dropped(name):
    path, record = stored(name)
    for place in places(record):
        # Another problem or another proof may be just as true; the next test covers those.
        if place[0] in ("problem", "certificate") and len(place) > 1:
            continue
        for change in (nudge, lambda parent, key: parent.pop(key)):
            status = verify(path, changed(record, place, change)).exit_code
            assert status == 1 or (status == 2 and place[0] in ("format", "input")), place


@pytest.mark.parametrize("name", COMMANDS)
def test_nonsense_in_a_problem_or_proof_is_rejected(name):
    path, record = stored(name)
    nonsense = ["?", -(10**40), {"": 1}, 0.5]
    for number, place in enumerate(p for p in places(record) if p[0] in ("problem", "certificate")):
        result = verify(path, changed(record, place, put(nonsense[number % len(nonsense)])))
        assert result.exit_code == 1, place


@pytest.mark.parametrize(
    ("name", "place", "value"),
    [
        ("match", ("problem", "objective"), "min"),
        ("match", ("problem", "degree", "high"), 2),
        ("match", ("command",), "postman"),
        ("match", ("note",), "approved"),
        ("factor", ("problem", "repeat"), False),
        ("factor", ("problem", "degree", "low"), 10**30),
        ("assign", ("problem", "left", "low"), 2),
        ("paths", ("problem", "source"), "b"),
        ("paths", ("problem", "to"), "e"),
        ("postman", ("problem", "start"), "a"),
        ("postman", ("problem", "closed"), False),
        ("postman_open", ("problem", "start"), None),
        ("postman_depot", ("problem", "end"), "depot"),
        ("postman_depot", ("input", "options"), {"weight": "length"}),
        ("postman_directed", ("problem", "directed"), False),
        ("postman_one_way", ("problem", "closed"), False),
        ("flow", ("problem", "supply", 0), 1),
        ("flow_maximum", ("problem", "sink"), 3),
    ],
)
def test_the_answer_does_not_pass_for_another_problem(name, place, value):
    path, record = stored(name)
    assert verify(path, changed(record, place, put(value))).exit_code == 1


def test_a_worse_answer_fails_though_its_figures_agree():
    players = EXAMPLES / "players.csv"
    best, worse = solved("match {} --max", players), solved("match {} --max --size 3", players)
    result = verify(players, {**worse, "problem": best["problem"]})
    assert result.exit_code == 1
    assert "does not prove" in result.stderr


def test_the_input_may_be_saved_again_but_not_changed(tmp_path):
    path, record = stored("match")
    other = tmp_path / "other.csv"
    other.write_text(path.read_text().replace(",", ";"), "utf-16")
    assert verify(other, record).exit_code == 0
    for old, new in [("a,b,", "a,b,9"), ("\nd,e,", "\nd,z,"), ("\na,b,", "\n# a,b,")]:
        other.write_text(path.read_text().replace(old, new))
        assert verify(other, record).exit_code == 1


@pytest.mark.parametrize(
    "text",
    ["source,target\n", "[]", '{"format": 2}', '{"format": 1, "format": 1}', "[" * 100_000],
    ids=lambda text: text[:20],
)
def test_what_is_not_a_result_is_bad_input(text):
    assert fcore("verify {} -", EXAMPLES / "players.csv", stdin=text).exit_code == 2


@pytest.mark.parametrize(
    "options", [{"bipartite": [{}]}, {"bipartite": 2**70}, {"missing": 9**400}]
)
def test_strange_options_in_a_result(options):
    record = json.loads((RESULTS / "match.json").read_text())
    record["input"]["options"] = options
    result = fcore("verify {} -", RESULTS / "triangles.csv", stdin=json.dumps(record))
    assert result.exit_code == 1


def test_the_options_of_a_result_are_shown_beside_json_too():
    record = solved("match {} --unweighted", RESULTS / "triangles.csv")
    result = fcore("verify {} - --json", RESULTS / "triangles.csv", stdin=json.dumps(record))
    assert "(read with weight=False)" in result.stderr

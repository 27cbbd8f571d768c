"""The public data files and their known answers, from the command line."""

import pytest
from support.files import fcore, solved

from fcore import InputError, read_graph, read_network

BITCOIN = "csv/soc-sign-bitcoinalpha.csv"
ANSWERS = [
    ("tsplib/bayg29.tsp", "factor --min --degree 2", 1548),
    ("tsplib/berlin52.tsp", "factor --min --degree 2 --method algebraic", 7164),
    ("tsplib/berlin52.tsp", "match --min --perfect", 3271),
    ("tsplib/gr120.tsp", "match --min --perfect", 3104),
    ("tsplib/gr120.tsp", "factor --min --degree 2", 6694),
    ("tsplib/si175.tsp", "factor --min --degree 2", 21236),
    ("tsplib/brg180.tsp", "match --min --perfect", 0),
    ("tsplib/brg180.tsp", "factor --min --degree 2", 1800),
    ("tsplib/att532.tsp", "match --min --perfect", 12003),
    ("tsplib/att532.tsp", "factor --min --degree 2", 26843),
    ("tsplib/pr1002.tsp", "match --min --perfect", 112630),
    ("tsplib/pcb3038.tsp", "match --min --perfect", 64487),
    ("tsplib/d15112.tsp", "match --min --perfect", 720617),
    ("dimacs/rome99.gr", "flow --source 1 --sink 3353 --amount 1", 30305),
    ("dimacs/glpk_sample.min", "flow", 213),
    ("dimacs/glpk_sample.max", "flow", 29),
    ("dimacs/glpk_sample.asn", "match --max", 180),
    ("dimacs/glpk_sample.asn", "assign --max --left 0:1 --right 0:1", 180),
    ("dimacs/boost_genrmf.max", "flow", 13),
    ("dimacs/gridgen_Network1.dmx", "flow", 250408004),
    ("dimacs/gridgen_Network3.dmx", "flow", 12909051),
    ("dimacs/chain_n5000.edge", "match --max", 12500000),
    ("dimacs/triangles_n5001.edge", "match --max", 2500),
    ("dimacs/random_n2000_m10000.edge", "match --max", 812473863),
    ("mtx/karate.mtx", "match", 13),
    ("mtx/jagmesh7.mtx", "match --largest", 569),
    ("mtx/Ragusa16.mtx", "assign --max --left 0:1 --right 0:1", 27),
    ("csv/edgelist_seven_bridges.csv", "postman --weight distance", 39),
    (BITCOIN, "match --max --weight rating --directions sum", 5933),
    (BITCOIN, "factor --max --degree :3 --weight rating --directions sum", 12326),
    ("npy/midl_scores.npy", "assign --max --left 0:4 --right 3", pytest.approx(201.884879501)),
    ("npy/midl_scores.npy", "assign --max --left 2:4 --right 3", pytest.approx(150.043125141)),
]


@pytest.mark.parametrize(("name", "line", "answer"), ANSWERS)
def test_known_answers_are_found_and_verified(data, tmp_path, name, line, answer):
    saved = tmp_path / "result.json"
    assert fcore(line + " {} -o {}", data / name, saved).exit_code == 0
    checked = solved("verify {} {}", data / name, saved)
    assert checked.get("weight", checked.get("cost") or checked.get("value")) == answer


def test_the_required_trails_of_the_sleeping_giant(data):
    lines = (data / "csv/edgelist_sleeping_giant.csv").read_text().splitlines()
    required = "\n".join(line for line in lines if not line.endswith(",0"))
    assert solved("postman - --weight distance", stdin=required)["weight"] == 33.25


def test_every_file_loads_or_names_the_option_that_loads_it(data):
    settled = {
        "--weight distance": {"weight": "distance"},
        "--weight Rating": {"weight": "Rating", "directions": "sum"},
        "--bipartite": {"bipartite": True},
    }
    paths = [
        p for kind in ("csv", "dimacs", "mtx", "npy", "tsplib") for p in (data / kind).iterdir()
    ]
    assert paths
    for path in paths:
        try:
            assert read_graph(path).edge_count > 0
        except InputError as error:
            if "read_network" in str(error):
                assert read_network(path).arc_count > 0
            else:
                (options,) = (settled[option] for option in settled if option in str(error))
                assert read_graph(path, **options).edge_count > 0


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("match sample_dist_mat.csv --min --largest", pytest.approx(4.167929516)),
        ("match pat_kuh_distances.csv --min --largest", 27),
        ("paths SiouxFalls_net.csv --source 1 --to 20 --weight a0 --directions min", 22),
        ("flow SiouxFalls_net.csv --source 1 --sink 20 --amount 1 --weight a0", 22),
        ("flow simple_graph_edges.csv --supplies simple_graph_nodes.csv", 31),
        (
            "assign preferences.csv --max --left-degrees worker_limits.csv "
            "--right-degrees shift_requirements.csv",
            185,
        ),
    ],
)
def test_tables(data, monkeypatch, line, answer):
    monkeypatch.chdir(data / "tables")
    result = solved(line)
    assert result.get("weight", result.get("cost")) == answer


@pytest.mark.parametrize("name", ["nhefs.csv", "lalonde_cps.csv"])
@pytest.mark.parametrize("command", ["match", "assign"])
def test_covariates_are_not_taken_for_a_graph(data, name, command):
    result = fcore(command + " {} --min", data / "tables" / name)
    assert (result.exit_code, "--points" in result.stderr) == (2, True)

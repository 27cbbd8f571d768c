import gzip
import os
import subprocess
import sys

import pytest
from support.files import read

from fcore import LimitError
from fcore.io.text import limits

# Reads each file under a cap of 2 GB, and prints why it was refused.
CAPPED = """
import resource, sys
import fcore
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
for path in sys.argv[1:]:
    try:
        fcore.read_graph(path)
    except fcore.LimitError as error:
        print(error)
"""
HEADERS = {
    "dimacs": "p edge {} 1\ne 1 2\n",
    "mtx": "%%MatrixMarket matrix coordinate real general\n{0} {0} 1\n1 2 3\n",
    "tsplib": "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n",
}


@pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="the address space cannot be capped",
)
@pytest.mark.memory_cap
def test_hostile_files_are_refused_by_a_stated_limit_under_a_memory_cap(tmp_path):
    causes = {}
    for name, header in HEADERS.items():
        for count in (10**12, 5 * 10**8):
            causes[tmp_path / f"{name}{count}"] = f"{count} vertices"
            (tmp_path / f"{name}{count}").write_text(header.format(count))
    # Members of a gzip file follow one another, so that each of these holds 4 GiB.
    for name, piece, cause in [("rows", b"1,2,345\n", "expands"), ("line", b"7" * 8, "16 MiB")]:
        (tmp_path / name).write_bytes(gzip.compress(piece * 2**17) * 4096)
        causes[tmp_path / name] = cause
    with open(tmp_path / "gigabyte", "wb") as sparse:
        sparse.write(b"a,b,1\n")
        sparse.truncate(2**30)
    causes[tmp_path / "gigabyte"] = "line 2: longer than the limit of 16 MiB"

    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, *causes]
    ended = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    for message, cause in zip(ended.stdout.splitlines(), causes.values(), strict=True):
        assert cause in message


def test_the_size_of_a_text_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 60)
    assert len(read("a,b,1\n" * 10)) == 10
    for content in (
        b"a,b,1\n" * 11,
        gzip.compress(b"a,b,1\n" * 11),
        "é,é,1\n".encode("cp1252") * 9,
    ):
        with pytest.raises(LimitError, match="passes the limit"):
            read(content)

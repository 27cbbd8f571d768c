import errno
import json
import os
import subprocess
import sys

import pytest
from support.files import EXAMPLES, fcore

from fcore import Progress
from fcore.cli import run

PLAYERS = EXAMPLES / "players.csv"


def test_a_file_is_replaced_whole_through_its_link_and_keeps_its_mode(tmp_path):
    target, link = tmp_path / "kept.txt", tmp_path / "link.json"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    assert fcore("match {} --max -o {}", PLAYERS, link).stdout == ""
    assert json.loads(target.read_text())["weight"] == 29
    assert target.stat().st_mode & 0o777 == 0o640
    assert sorted(tmp_path.iterdir()) == [target, link]


def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "out.csv"
    target.write_text("old")
    assert fcore("match {} --max --size 9 -o {}", PLAYERS, target).exit_code == 1

    def disk_full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", disk_full)
    result = fcore("match {} --max -o {}", PLAYERS, target)
    assert result.exit_code == 2
    assert "No space left" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_input_is_not_overwritten(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("a,b,1\n")
    assert fcore("match {} --max -o {}", path, path).exit_code == 2
    assert path.read_text() == "a,b,1\n"


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "fcore", "match", PLAYERS, "--max"]
    ended = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ended.returncode, ended.stderr.splitlines()[1:]) == (141, [])
    ended = subprocess.run(["sh", "-c", '"$@" >&-', "sh", *command], stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr.splitlines()[1:]) == (141, [])


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (MemoryError, 3)])
def test_no_traceback_when_stopped(monkeypatch, error, status):
    def stop(*args):
        raise error

    monkeypatch.setattr(run.Run, "solve", stop)
    assert fcore("match {} --max", PLAYERS).exit_code == status


def test_the_bar_appears_only_for_long_work_on_a_terminal(monkeypatch, capsys):
    with run._progress_bar() as show:
        assert show is None
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with run._progress_bar() as show:
        show(Progress("starting", 0, 0, 0.1))
        assert capsys.readouterr().err == ""
        show(Progress("searching", 3, 4, 2.0))
    assert "searching  75%" in capsys.readouterr().err

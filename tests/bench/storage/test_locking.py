"""The folder lock, with and without a file system that has locks."""

import errno
import multiprocessing
import os

import pytest
from filelock import Timeout

from jc5a.bench.storage import folder_lock

fcntl = pytest.importorskip("fcntl")


def refuse_locks(monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)


def take(folder):
    with folder_lock(folder, wait=False):
        (folder / "taken").touch()


@pytest.mark.filterwarnings("ignore:.*flock")
@pytest.mark.parametrize("code", [None, errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_one_holder_at_a_time(tmp_path, monkeypatch, code):
    if code:
        refuse_locks(monkeypatch, code)
    with folder_lock(tmp_path), pytest.raises(Timeout):
        take(tmp_path)
    take(tmp_path)
    assert (tmp_path / "taken").exists()


def test_the_marker_of_a_killed_holder_is_taken_over(tmp_path, monkeypatch):
    refuse_locks(monkeypatch, errno.ENOLCK)
    (tmp_path / ".lock.held").write_text("1\nanother-node\n")
    os.utime(tmp_path / ".lock.held", (0, 0))
    take(tmp_path)
    assert not (tmp_path / ".lock.held").exists()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_can_lock(tmp_path):
    with folder_lock(tmp_path):
        pass
    child = multiprocessing.get_context("fork").Process(target=take, args=(tmp_path,))
    child.start()
    child.join()
    assert (child.exitcode, (tmp_path / "taken").exists()) == (0, True)

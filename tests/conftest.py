import os

import pytest

from jc5a.bench.threads import ONE_THREAD

os.environ.update(ONE_THREAD)


@pytest.fixture
def bench_here(tmp_path, monkeypatch, capsys):
    """The command line in this process, in an empty folder. Returns the code and both streams."""
    from jc5a.bench.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        code = main([str(word) for word in words])
        return code, *capsys.readouterr()

    return run

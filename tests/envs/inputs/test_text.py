"""Opening and decoding a user's file."""

import os
import tracemalloc
from pathlib import Path

import pytest

from jc5a.envs import InputError
from jc5a.envs.inputs import read_bytes


def test_reading_takes_the_memory_of_the_file_and_not_of_the_limit(tmp_path):
    content = os.urandom(500_000)
    (tmp_path / "file").write_bytes(content)
    tracemalloc.start()
    try:
        read = read_bytes(tmp_path / "file", 2**33)
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert read == content
    assert peak_bytes < 2 * len(content)


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="names a pipe by its descriptor")
def test_a_pipe_is_read_up_to_the_limit():
    def through_pipe(content, limit_bytes):
        source, sink = os.pipe()
        with open(source), open(sink, "wb") as writer:
            writer.write(content)
            writer.flush()
            if len(content) <= limit_bytes:
                writer.close()  # Left open, the pipe never ends: only the limit stops the read.
            return read_bytes(Path(f"/dev/fd/{source}"), limit_bytes)

    assert through_pipe(b"x" * 100, 100) == b"x" * 100
    with pytest.raises(InputError, match="larger than the limit"):
        through_pipe(b"x" * 101, 100)

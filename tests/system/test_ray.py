"""A real Ray cluster of two nodes, in a network namespace that has nothing but loopback."""

import secrets
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pytest

from tests.support import TINY, command, numbers

pytestmark = pytest.mark.system

# The head has no CPU to offer, so every job has to cross to the other node.
CLUSTER = """
set -e
ip link set lo up
test "$(ip -o link show up | wc -l)" = 1
node="--node-ip-address=127.0.0.1 --disable-usage-stats --object-store-memory=100000000"
ray start --head --port=6390 --num-cpus=0 --include-dashboard=false --temp-dir="$RAY_TMPDIR" $node
ray start --address=127.0.0.1:6390 --num-cpus=2 $node
python -c "import ray; ray.init('127.0.0.1:6390'); print('nodes:', len(ray.nodes()))"
python -m bench "$@" hydra/launcher=ray hydra.launcher.ray.init.address=127.0.0.1:6390 out=ray
"""


def test_two_nodes_give_the_serial_numbers(tmp_path):
    words = ("algorithm=jc5a,ils,ppo,random", *TINY)
    assert command(*words, "hydra/launcher=basic", "out=serial", cwd=tmp_path).returncode == 0
    # Its own process namespace too, so that all of Ray ends with the script.
    isolated = [
        "unshare",
        "--map-root-user",
        "--net",
        "--pid",
        "--fork",
        "--kill-child",
        "--mount-proc",
    ]
    with tempfile.TemporaryDirectory() as short:  # Ray's socket paths must be short.
        environment = {
            "PATH": f"{Path(sys.executable).parent}:/usr/sbin:/usr/bin:/sbin:/bin",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_TMPDIR": short,
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
        }
        done = command(
            *words,
            cwd=tmp_path,
            program=[*isolated, "bash", "-c", CLUSTER, "cluster"],
            env=environment,
        )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "nodes: 2" in done.stdout
    pd.testing.assert_frame_equal(
        numbers(tmp_path / "serial"), numbers(tmp_path / "ray"), check_exact=True
    )

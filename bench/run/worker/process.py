"""The process in which algorithms run. The sweep continues even if an algorithm crashes here.

Requests come pickled from the parent process on standard input; answers go back as JSON lines.
"""

import json
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any

from jc5a.bench.run.jobs import compiling_mark
from jc5a.bench.run.worker.dependencies import Observer
from jc5a.bench.run.worker.episodes import answer, run_episode
from jc5a.bench.terminal import say
from jc5a.envs.common import ignore_users_bytecode
from jc5a.envs.jit import COMPILING, on_compiling
from jc5a.old_names import watch_old_names


def serve(run_id: str) -> None:
    """Answer requests until the parent closes the pipe or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    sys.dont_write_bytecode = True  # A run writes only to `out`.
    ignore_users_bytecode()
    watch_old_names()
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    # An algorithm's own prints and reads must not touch the two pipes.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    requests: queue.Queue[Any] = queue.Queue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            os._exit(0)

    def send(message: dict[str, Any]) -> None:
        try:
            print(json.dumps(message), file=outgoing, flush=True)
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()

    def announce() -> None:
        # Only the first worker that creates this file prints the notice.
        try:
            compiling_mark(job.out, run_id).touch(exist_ok=False)
        except FileExistsError:
            return
        except OSError:
            pass  # The folder does not exist until the run is planned. Print the notice anyway.
        say(COMPILING)

    on_compiling(announce)
    observer = None
    while True:
        job, request = requests.get()
        observer = observer or Observer(job.out)
        observer.watch(job)
        reply = {}
        if isinstance(request, str):
            reply = answer(job, request) | {"sources": observer.sources(), "folder": os.getcwd()}
        else:
            run_episode(job, request, lambda deciding: send({"deciding": deciding}), observer)
        sys.stdout.flush()
        send({"answer": reply})

"""Work on several cores for algorithms that hold the GIL.

The workers are new interpreters. A fork would be quicker, but it deadlocks once a library such as
scikit-learn or polars has started threads of its own.
"""

import os
import pickle
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle

T = TypeVar("T")

POLL_SECONDS = 0.02
# The exit code of a worker that leaves its part to the parent.
GAVE_UP = 75
# The search path comes first, since it may be what finds this package.
WORKER = (
    "import pickle, sys; sys.path[:] = pickle.load(open(sys.argv[1], 'rb'));"
    "from ratiolab._processes import serve; serve(*sys.argv[2:])"
)


def count(threads: int | None) -> int:
    """How many processes to use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return threads or cores or 1


def serve(job: str, part: str) -> None:
    """A worker's whole life. It leaves its result beside the job."""
    # Ctrl-C reaches the parent, which passes it on once.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        outcome = pickle.dumps(pickle.loads(Path(job).read_bytes())(int(part)))
    except BaseException:
        sys.exit(GAVE_UP)
    Path(f"{job}-{part}").write_bytes(outcome)


def _pickled(work: Any, source: Any) -> bytes:
    """The user's own module goes along as it is now, and is not imported afresh."""
    module = sys.modules.get(getattr(getattr(source, "func", source), "__module__", ""))
    file = getattr(module, "__file__", None)
    installed = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    if file is None or file.startswith(installed):
        return bytes(cloudpickle.dumps(work))
    cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(work))
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def in_parts(work: Callable[[int], T], parts: int, source: Any = None) -> list[T] | None:
    """`work(0)`, `work(1)` and so on, each in a process. `source` is the user's object in it.

    It is None if the work cannot be sent to them, or fails there. The caller then does it itself,
    which raises any exception of the user's with its own traceback.
    """
    try:
        pickled = _pickled(work, source)
    except Exception:
        return None
    with tempfile.TemporaryDirectory() as folder:
        path, job = Path(folder, "path"), Path(folder, "job")
        path.write_bytes(pickle.dumps(sys.path))
        job.write_bytes(pickled)
        # Each worker has one core, so the pools of numerical libraries would only contend.
        environment = {"OMP_NUM_THREADS": "1"} | dict(os.environ)
        workers: list[subprocess.Popen[bytes]] = []
        try:
            for part in range(parts):
                command = [sys.executable, "-c", WORKER, str(path), str(job), str(part)]
                workers.append(subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment))
            while (codes := {worker.poll() for worker in workers}) != {0}:
                if codes - {0, None, GAVE_UP}:
                    raise RuntimeError("a worker process died; threads=1 uses none")
                if GAVE_UP in codes:
                    return None
                time.sleep(POLL_SECONDS)
            return [pickle.loads(Path(f"{job}-{part}").read_bytes()) for part in range(parts)]
        finally:
            for worker in workers:
                worker.terminate()
            for worker in workers:
                try:
                    worker.wait(timeout=10)
                except subprocess.TimeoutExpired:
                    worker.kill()

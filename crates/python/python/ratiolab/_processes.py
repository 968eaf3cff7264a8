"""Work on several cores for algorithms that hold the GIL."""

import multiprocessing
import os
import pickle
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

T = TypeVar("T")


def count(threads: int | None) -> int:
    """How many processes to use. Only a fork can take along a class from a notebook."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    return threads or len(os.sched_getaffinity(0))


def _serve(work: Callable[[int], Any], part: int, pipe: Connection) -> None:
    # Ctrl-C reaches the parent, which passes it on once.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        pipe.send((work(part), None))
    except BaseException as error:
        trace = RuntimeError(traceback.format_exc())
        try:
            pipe.send((pickle.loads(pickle.dumps(error)), trace))
        except Exception:
            pipe.send((trace, trace))


def in_parts(work: Callable[[int], T], parts: int) -> list[T]:
    """`work(0)`, `work(1)` and so on, each in a process. The first exception ends them all."""
    context = multiprocessing.get_context("fork")
    workers: dict[Any, Any] = {}
    results: dict[Any, T] = {}
    try:
        for part in range(parts):
            ours, theirs = context.Pipe(duplex=False)
            worker = context.Process(target=_serve, args=(work, part, theirs), daemon=True)
            with warnings.catch_warnings():
                # Python warns of any fork beside other threads. The child uses none of their locks.
                warnings.simplefilter("ignore", DeprecationWarning)
                worker.start()
            workers[ours] = worker
            theirs.close()
        while waiting := [pipe for pipe in workers if pipe not in results]:
            ready: Any = wait(waiting)[0]
            try:
                result, trace = ready.recv()
            except EOFError:
                raise RuntimeError("a worker process died; threads=1 uses none") from None
            if trace is not None:
                raise result from trace
            results[ready] = result
        return [results[pipe] for pipe in workers]
    finally:
        for pipe, worker in workers.items():
            if pipe not in results:
                worker.terminate()
        for pipe, worker in workers.items():
            # A worker may be waiting to hand over a result that nobody will read.
            worker.join(timeout=10)
            worker.kill()
            pipe.close()

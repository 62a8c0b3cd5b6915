"""Where the rows are computed: in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from fusec.errors import FusecError
from fusec.sweep.grid import Point, Row

Rows = Generator[tuple[Point, Row], None, None]

_RESUME = "the finished rows are saved: run the same command to resume"


def locally(compute: Callable[[Point], Row], points: Sequence[Point], jobs: int) -> Rows:
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(jobs, len(points)), context, _follow_parent)
    others = set(multiprocessing.active_children())
    try:
        # Workers inherit this, so Ctrl-C cannot catch one that is still starting.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            futures = {pool.submit(compute, point): point for point in points}
        finally:
            signal.signal(signal.SIGINT, handler)
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise FusecError("a worker process was killed", help=_RESUME) from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


def on_dask(compute: Callable[[Point], Row], points: Sequence[Point], scheduler: str) -> Rows:
    try:
        import distributed
    except ImportError:
        title = "--scheduler needs Dask"
        raise FusecError(title, help='install the extra: pip install ".[dask]"') from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FusecError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
            futures = dict(zip(client.map(compute, points, pure=False), points, strict=True))
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures[future], future.result()
        except (OSError, ImportError, CancelledError, distributed.KilledWorker) as error:
            title = f"the Dask cluster cannot finish the sweep: {error}"
            raise FusecError(title, help=f"its workers need fusec; {_RESUME}") from None


def _follow_parent() -> None:
    """End this worker when the sweep ends, even if the sweep was killed outright."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()

"""A Dask cluster as an executor. If a worker dies, Dask's scheduler gives its tasks to another worker."""

from __future__ import annotations

import contextlib
import logging
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

import numpy as np

from ...foundation.errors import SojournError, option, printable, quoted

SECONDS_TO_ANSWER = 3
SECONDS_FOR_A_WORKER = 10  # how long to wait for one: at the start, and again after the last one is lost
LARGE_ARRAY_BYTES = 1 << 16
PIECE_BYTES = 1 << 22  # Dask's scheduler is slow with messages above 10 MB, and warns about them.


def is_in_dask_worker() -> bool:
    try:
        sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return False
    return True


def adapt_dask(executor: Any) -> Executor:
    """Wrap a Dask client, or an executor from its `get_executor`. Return any other executor unchanged."""
    if hasattr(executor, "get_executor"):
        return _DaskExecutor(executor, executor.get_executor(pure=False))
    if type(executor).__module__.startswith("distributed.") and hasattr(executor, "_client"):
        return _DaskExecutor(executor._client, executor)
    return executor


class _DaskExecutor(Executor):
    """Sends each large array, such as a column of a trace, to the cluster once and not with every task.

    An array is sent in pieces, and each piece is a small Dask task. Unlike data from `Client.scatter`, the
    scheduler can restore such a piece when the worker that holds it dies.
    """

    def __init__(self, client: Any, executor: Executor) -> None:
        self._client, self._executor = client, executor
        # By the address and size of an array. The array is kept, so that its address is not used again.
        self._sent: dict[tuple[int, int], tuple[memoryview, list[Any]]] = {}

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        import cloudpickle  # Dask depends on it

        arrays = []

        def stays_in_pickle(buffer: pickle.PickleBuffer) -> bool:
            if buffer.raw().nbytes < LARGE_ARRAY_BYTES:
                return True
            arrays.append(self._pieces_of(buffer.raw()))
            return False

        task = partial(function, *args, **kwargs)
        pickled = cloudpickle.dumps(task, protocol=5, buffer_callback=stays_in_pickle)
        return self._executor.submit(_unpickle_and_call, pickled, arrays)

    def _pieces_of(self, array: memoryview) -> list[Any]:
        key = (np.frombuffer(array, np.uint8).ctypes.data, array.nbytes)
        if key not in self._sent:
            pieces = (
                bytes(array[start : start + PIECE_BYTES]) for start in range(0, len(array), PIECE_BYTES)
            )
            self._sent[key] = array, [self._client.submit(bytes, each, pure=False) for each in pieces]
        return self._sent[key][1]


def _unpickle_and_call(pickled: bytes, arrays: list[list[bytes]]) -> Any:
    return pickle.loads(pickled, buffers=[bytearray().join(pieces) for pieces in arrays])()


@contextlib.contextmanager
def cluster_at(address: str) -> Iterator[Executor]:
    """Connect to the Dask scheduler at this address for the duration of the `with` block."""
    import asyncio  # It is slow to import, and every experiment imports this file.

    try:
        import distributed
    except ImportError:
        raise SojournError(
            f"{option('scheduler')} needs Dask. Install Sojourn with its extra: sojourn[cluster]."
        ) from None
    example = "Give it as `dask scheduler` prints it, as in tcp://HOST:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise SojournError(f"{option('scheduler')} needs an address. {example}")
    for name in ("", ".client", ".comm", ".core", ".utils"):  # Our own errors replace Dask's logs.
        logging.getLogger(f"distributed{name}").setLevel(logging.CRITICAL)
    try:
        asyncio.run(asyncio.wait_for(_check_answer(address), SECONDS_TO_ANSWER))
        client = distributed.Client(address, timeout=SECONDS_TO_ANSWER, set_as_default=False)
    except OSError:
        raise SojournError(
            f"No Dask scheduler answered at {quoted(address)} within {SECONDS_TO_ANSWER} s. "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    except Exception as error:  # each kind of malformed address has an exception of its own
        reason = printable(error)[:150]
        raise SojournError(f"{quoted(address)} is not a scheduler's address ({reason}). {example}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise SojournError(
                f"The scheduler at {quoted(address)} has no workers. Start one with `dask worker ADDRESS`."
            ) from None
        with _closed_without_workers(client, address):
            yield adapt_dask(client)
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=SECONDS_TO_ANSWER)


@contextlib.contextmanager
def _closed_without_workers(client: Any, address: str) -> Iterator[None]:
    """Close the client if all workers are lost. Otherwise the scheduler would wait for a new one for ever."""
    is_done, has_no_workers = threading.Event(), threading.Event()

    def watch() -> None:
        last_seen = time.monotonic()
        while not is_done.wait(SECONDS_FOR_A_WORKER / 10):
            with contextlib.suppress(Exception):  # No answer counts as no workers.
                if client.sync(client.scheduler.ncores, callback_timeout=SECONDS_TO_ANSWER):
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen > SECONDS_FOR_A_WORKER and not is_done.is_set():
                has_no_workers.set()
                with contextlib.suppress(OSError):
                    client.close(timeout=SECONDS_TO_ANSWER)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except Exception:
        if not has_no_workers.is_set():
            raise
        raise SojournError(
            f"The cluster at {quoted(address)} has had no workers for {SECONDS_FOR_A_WORKER} s. Start one "
            f"with `dask worker ADDRESS`, and try again. "
            f"A sweep with {option('out')} goes on from where it was."
        ) from None
    finally:
        is_done.set()


async def _check_answer(address: str) -> None:
    """Dask's client would wait for ever on a port that accepts the connection but does not answer."""
    from distributed.core import rpc

    async with rpc(address) as scheduler:
        await scheduler.identity()

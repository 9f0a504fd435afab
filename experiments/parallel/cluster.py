"""A Dask cluster as an executor. If a worker dies, its scheduler gives that worker's tasks to another."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from ...foundation.errors import SojournError, printable, quoted

SECONDS_TO_ANSWER = 3
SECONDS_FOR_A_WORKER = 10  # at the start, and again after the last one is lost


@contextlib.contextmanager
def cluster_at(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise SojournError(
            "--scheduler needs Dask. Install Sojourn with its extra: sojourn[cluster]."
        ) from None
    example = "Give it as `dask scheduler` prints it, as in tcp://HOST:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise SojournError(f"--scheduler needs an address. {example}")
    for name in ("", ".client", ".comm", ".core", ".utils"):  # its failures are reported here, in brief
        logging.getLogger(f"distributed{name}").setLevel(logging.CRITICAL)
    try:
        asyncio.run(asyncio.wait_for(_greet(address), SECONDS_TO_ANSWER))
        client = distributed.Client(address, timeout=SECONDS_TO_ANSWER, set_as_default=False)
    except OSError:
        raise SojournError(
            f"No Dask scheduler answered at {quoted(address)} within {SECONDS_TO_ANSWER} s. "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    except Exception as error:  # each kind of malformed address has an exception of its own
        reason = printable(error)[:150]
        raise SojournError(f"{quoted(address)} is no scheduler's address ({reason}). {example}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise SojournError(
                f"The scheduler at {quoted(address)} has no workers. Start one with `dask worker ADDRESS`."
            ) from None
        with _closed_when_deserted(client, address):
            yield client.get_executor(pure=False)
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=SECONDS_TO_ANSWER)


@contextlib.contextmanager
def _closed_when_deserted(client: Any, address: str) -> Iterator[None]:
    """A scheduler would keep its tasks for ever, in hope of a new worker. Closing the client cancels them."""
    is_done, is_deserted = threading.Event(), threading.Event()

    def watch() -> None:
        last_seen = time.monotonic()
        while not is_done.wait(SECONDS_FOR_A_WORKER / 10):
            with contextlib.suppress(Exception):  # a scheduler that does not answer has no workers for us
                if client.sync(client.scheduler.ncores, callback_timeout=SECONDS_TO_ANSWER):
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen > SECONDS_FOR_A_WORKER and not is_done.is_set():
                is_deserted.set()
                with contextlib.suppress(OSError):
                    client.close(timeout=SECONDS_TO_ANSWER)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except Exception:
        if not is_deserted.is_set():
            raise
        raise SojournError(
            f"The cluster at {quoted(address)} has had no workers for {SECONDS_FOR_A_WORKER} s. Start one "
            "with `dask worker ADDRESS`, and try again: a sweep with --out goes on from where it was."
        ) from None
    finally:
        is_done.set()


async def _greet(address: str) -> None:
    """Dask's client waits for ever on a port that accepts the connection and then says nothing."""
    from distributed.core import rpc

    async with rpc(address) as scheduler:
        await scheduler.identity()

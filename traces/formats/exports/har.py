"""HTTP Archive (HAR 1.2): the requests that a browser made, as its developer tools save them."""

import re
from typing import Any

from ...table import Table, as_numbers
from ..content import Content
from ..text.json_records import documents_in, table_of_records
from ..text.json_records import recognises as is_json
from ..text.json_search import objects_at


def recognises(content: Content) -> bool:
    """Whether a file is JSON whose object `log` has the members of a HAR."""
    patterns = (r'(?m)^\s{0,9}\{\s*"log"\s*:\s*\{', '"(?:startedDateTime|creator)"')
    return all(re.search(pattern, content.beginning) for pattern in patterns) and is_json(content)


def read(content: Content) -> Table:
    """A row for each request."""
    entries = objects_at(list(documents_in(content)), "log", "entries")
    table = table_of_records([_row(entry) for entry in entries], "entry")
    table.notes.append("This is an HTTP Archive (HAR).")
    table.roles = {"arrival": "startedDateTime", "service": "time"}
    table.units = {"time": "ms", "blocked": "ms", "time after blocked": "ms", "bodySize": "bytes"}
    time, blocked = map(as_numbers, table.fetch(["time", "blocked"]))
    if unfinished := table.leave_out(time == -1):
        table.warnings.append(f"Left out the requests whose time is unknown (-1): {unfinished:,}.")
    # The time of an entry includes "blocked", its wait in the browser's queue. -1 means no such wait.
    if (blocked > 0).any():
        blocked = blocked.fill_null(0).clip(0, time.clip(0))
        table = table.with_columns(blocked, (time - blocked).round(9).alias("time after blocked"))
        table.roles |= {"wait": "blocked", "service": "time after blocked"}
    return table


def _row(entry: dict[str, Any]) -> dict[str, Any]:
    """The fields that say something about a job. Headers and bodies are large, and are left behind."""
    request, response, timings = (
        next(objects_at(entry, part), {}) for part in ("request", "response", "timings")
    )
    return {
        "startedDateTime": entry.get("startedDateTime"),
        "time": entry.get("time"),
        "blocked": timings.get("blocked"),
        "method": request.get("method"),
        "url": request.get("url"),
        "status": response.get("status"),
        "bodySize": response.get("bodySize"),
        "mimeType": next(objects_at(response, "content"), {}).get("mimeType"),
        "pageref": entry.get("pageref"),
        "serverIPAddress": entry.get("serverIPAddress"),
        "connection": entry.get("connection"),
    }

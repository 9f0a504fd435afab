"""Asterisk's call detail records (CDR): Master.csv, which has no header, and the table `cdr` of a database.

A call has a `start`, an `answer` if somebody picked up, and an `end`. Its `duration` includes the ringing,
and its `billsec` does not.
"""

from dataclasses import replace

from ...options import Options
from ...table import Table, as_numbers, as_text

_UNANSWERED = ("NO ANSWER", "BUSY", "FAILED", "CONGESTION", "CANCEL")
_TIMESTAMP = r"^\d+[-/.]\d+[-/.]\d+[ T]\d+:\d\d"
_RINGING = "ringing"


def recognises(table: Table) -> bool:
    """Whether a table has the fields of a CDR, by their names or by their order."""
    return bool(_fields(table))


def interpret(table: Table, options: Options) -> Table:
    """A call waits from its start to its answer, and is served from then to its end."""
    fields = _fields(table)
    table.notes.append("These are Asterisk's call detail records.")
    roles = {"arrival": fields["start"], "outcome": fields["disposition"]}
    if fields.get("answer") and fields.get("end"):
        roles |= {"start": fields["answer"], "end": fields["end"]}
    else:
        duration, billsec = map(as_numbers, table.fetch([fields["duration"], fields["billsec"]]))
        table = table.with_columns((duration - billsec).alias(_RINGING))
        roles |= {"wait": _RINGING, "service": fields["billsec"]}
    seconds = [name for name in (fields.get("duration"), fields.get("billsec"), roles.get("wait")) if name]
    if fields.get("lastapp") and "Queue" in as_text(table.first_cells(fields["lastapp"])):
        table.warnings.append(
            "Some calls went through Queue(). If the dial plan answers before that, a call's time in the "
            "queue is counted here as service. Asterisk's queue_log has the true waits."
        )
    return replace(table, roles=roles, units=dict.fromkeys(seconds, "s"), abandoned=_UNANSWERED)


def _fields(table: Table) -> dict[str, str]:
    """The column of each of Asterisk's fields, or nothing if the table is not a CDR."""
    if not table.named:
        return _fields_by_order(table)
    fields = {
        name: table.find(name) for name in ("answer", "end", "duration", "billsec", "disposition", "lastapp")
    }
    fields["start"] = table.find("start", "calldate")
    has_times = (fields["answer"] and fields["end"]) or fields["duration"]
    return fields if has_times and fields["start"] and fields["billsec"] and fields["disposition"] else {}


def _fields_by_order(table: Table) -> dict[str, str]:
    """A site may choose its own fields, but start, answer and end stay together, before the disposition."""
    if not 5 <= len(table.names) <= 40:
        return {}
    columns = [as_text(table.first_cells(name)).drop_nulls() for name in table.names]
    is_time = [bool(column.str.contains(_TIMESTAMP).sum() >= 0.9 * len(column)) for column in columns]
    for position, column in enumerate(columns):
        if len(column) and column.is_in(["ANSWERED", *_UNANSWERED]).sum() >= 0.9 * len(column):
            # The disposition follows the end, with up to two lengths between them.
            for between in (["duration", "billsec"], ["billsec"], []):
                names = ["start", "answer", "end", *between, "disposition"]
                first = position + 1 - len(names)
                if first >= 0 and len(columns[first]) and all(is_time[first : first + 3]):
                    application = {"lastapp": table.names[first - 2]} if first >= 2 else {}
                    return dict(zip(names, table.names[first:], strict=False)) | application
    return {}

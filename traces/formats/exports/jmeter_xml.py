"""JMeter's results as XML (.jtl). They become the table that `jmeter.py` knows from CSV."""

from ...table import Table
from ..content import Content
from ..text.json_records import table_of_records

_FIELD_OF_ATTRIBUTE = {
    "ts": "timeStamp",
    "t": "elapsed",
    "lb": "label",
    "rc": "responseCode",
    "rm": "responseMessage",
    "tn": "threadName",
    "s": "success",
    "by": "bytes",
    "lt": "Latency",
}


def recognises(content: Content) -> bool:
    """Whether a file is XML with JMeter's outermost element."""
    return content.xml_root == "testResults"


def read(content: Content) -> Table:
    """A row for each outermost sample. The samples inside one are its parts."""
    samples = [
        {field: sample.get(attribute) for attribute, field in _FIELD_OF_ATTRIBUTE.items()}
        for sample in content.xml_children()
    ]
    return table_of_records(samples, "sample")

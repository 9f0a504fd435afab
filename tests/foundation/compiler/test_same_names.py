"""An annotation may name a class that is imported only for type checking, and that has a namesake."""

import subprocess
import sys

PROGRAM = """
import sojourn.models.textbook.job_shop  # It has another class named Job.
from sojourn.foundation.compiler.shapes import annotations_of
from sojourn.models.network.jobs import Job
from sojourn.models.network.routing import Router

assert annotations_of(Router.next_station)["job"] is Job
"""


def test_the_class_in_the_nearer_folder_is_meant_even_if_it_was_imported_later():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)

"""The `sojourn` command as a process of its own."""

import os
import shlex
import subprocess
import sys


def start(command, *, preamble="", **environment):
    program = f"{preamble}\nfrom sojourn.cli.main import main; main()"
    return subprocess.Popen(
        [sys.executable, "-c", program, *shlex.split(command)],
        env=os.environ | environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def finished(command, **options):
    """Its exit status, output and errors. The time limit only keeps a hang from stopping the tests."""
    with start(command, **options) as process:
        try:
            output, errors = process.communicate(timeout=180)
        finally:
            process.kill()
    return process.returncode, output, errors

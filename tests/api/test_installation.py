"""What a user gets from a wheel."""

import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]


def build(kind, folder):
    program = f"from setuptools import build_meta; build_meta.build_{kind}('dist')"
    subprocess.run([sys.executable, "-I", "-c", program], cwd=folder, check=True, capture_output=True)
    return next(folder.glob("dist/*"))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A copy of the source, and the wheel made from its source distribution, unpacked."""
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site-packages")
    for folder in FOLDERS.values():
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", "suites")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    shutil.unpack_archive(build("sdist", source), source / "unpacked")
    with zipfile.ZipFile(build("wheel", next(source.glob("unpacked/*")))) as wheel:
        wheel.extractall(site)
    return source, site


def test_the_wheel_holds_every_file_under_one_name(built):
    source, site = built
    assert [each.name for each in site.iterdir() if each.suffix != ".dist-info"] == ["sojourn"]
    wanted = {
        Path(*package.split(".")) / file.relative_to(source / folder)
        for package, folder in FOLDERS.items()
        for file in (source / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert len(wanted) > 100 and [file for file in wanted if not (site / file).is_file()] == []


def test_it_runs_beside_files_named_like_its_folders(built, tmp_path):
    for name in FOLDERS.values():
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a file of the user was imported')")
    program = "import sojourn.cli.main as cli; print(cli.__file__); cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", program, "replay", "sample:four-jobs", "--servers", "2"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(built[1])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(built[1])) and "4 completed" in done.stdout


def test_an_installed_example_runs_in_other_processes(built, tmp_path):
    command = "run example:ticket_counter --until 50 --replications 4 --workers 2 --engine python --seed 1"
    done = subprocess.run(
        [sys.executable, "-m", "sojourn", *command.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(built[1])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "mean_wait" in done.stdout, done.stderr

import json
from pathlib import Path

import pytest

from arcsv.cli.main import main

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="session")
def example():
    return ["-i", str(DATA / "example.bam"), "-r", str(DATA / "example.fa")]


@pytest.fixture(scope="session")
def example_run(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "run"
    assert main(["call", *example, "-o", str(folder)]) == 0
    return folder


@pytest.fixture
def explain(tmp_path):
    """Runs the command into `tmp_path / "out"`, and gives the stages of its JSON."""

    def run(*arguments):
        folder = tmp_path / "out"
        assert main(["explain", *map(str, arguments), "-o", str(folder), "--overwrite"]) == 0
        return json.loads((folder / "explain.json").read_text())["stages"]

    return run

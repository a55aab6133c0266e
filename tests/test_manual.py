"""The manual's commands on the bundled samples: they work, and print what the manual shows.

In a block marked `console`, what follows a command is its standard output. To write the present
output into the manual, run this file with REFRESH_MANUAL=1, and then reread the text around it.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import arcsv

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(console|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = r"(?:.*\\\n)*.*"  # a backslash carries it on to the next line
ON_SAMPLES = re.compile(rf"^arcsv (?=.* data/){COMMAND}", re.MULTILINE)
PROMPTED = re.compile(rf"^\$ ({COMMAND})", re.MULTILINE)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if any(
        kind == "console" or ON_SAMPLES.search(text)
        for kind, text in BLOCK.findall(page.read_text())
    )
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_commands_print_what_it_shows(page, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}

    def printed(command):
        words = ["bash", "-o", "pipefail", "-c", command]
        done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        return done.stdout.expandtabs()

    def rerun(block):
        if block[1] == "sh":
            for command in ON_SAMPLES.findall(block[2]):
                printed(command)
            return block[0]
        shown = "".join(
            f"$ {command}\n{printed(command)}" for command in PROMPTED.findall(block[2])
        )
        return f"```console\n{shown}```"

    present = BLOCK.sub(rerun, page.read_text())
    if os.environ.get("REFRESH_MANUAL"):
        page.write_text(present)
    assert page.read_text() == present


def test_the_guides_trio_has_the_findings_that_it_was_made_with():
    """So that a refreshed page cannot lose them."""
    guide = (ROOT / "docs" / "guide.md").read_text()
    assert re.search(r"g\.\d+_\d+del in child: de novo\n +GENEA .* frameshift_variant", guide)
    assert len(re.findall(r"aternal, compound heterozygous\n +GENEB", guide)) == 2


def test_the_changelog_starts_with_this_version():
    assert re.findall("^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.M)[0] == arcsv.__version__

"""The other callers, at their default settings and on one core."""

import json
import re
import shutil
import subprocess
from pathlib import Path

from programs import Command, ProgramError, Usage, note, run
from suite.folder import Sample

PEERS = {"delly": "Delly", "dysgu": "dysgu"}  # the program, and its name in the tables
VCF_NAME = "calls.vcf"


def installed(peer: str) -> bool:
    if not shutil.which(peer):
        note(f"{peer} is not on PATH, and is not run")
    return bool(shutil.which(peer))


def version(peer: str) -> str:
    printed = subprocess.run([peer, "--version"], capture_output=True, text=True, check=False)
    number = re.search(r"\d+(\.\d+)+", printed.stdout + printed.stderr)
    return number[0] if number else "of unknown version"


def delly_command(sample: Sample, bcf: Path) -> Command:
    files = "-g", sample.reference, "-o", bcf, sample.bam
    return ["env", "OMP_NUM_THREADS=1", "delly", "call", *files]


def run_peer(peer: str, sample: Sample, folder: Path) -> Usage:
    """Leaves the calls in the folder, under VCF_NAME."""
    vcf = folder / VCF_NAME
    if peer == "delly":
        bcf = vcf.with_suffix(".bcf")
        usage = run(delly_command(sample, bcf), folder / "log")
        run(["bcftools", "view", "-o", vcf, bcf], folder / "bcftools.log")
        return usage
    command = ["dysgu", "run", "--clean", "--overwrite", "-o", vcf]
    return run([*command, sample.reference, folder / "work", sample.bam], folder / "log")


def cached_calls(peer: str, sample: Sample, folder: Path) -> tuple[str, Path | None] | None:
    """The peer's version and VCF, from an earlier run on these reads if there was one.

    The VCF is None if the peer failed. All is None if the peer is neither cached nor installed.
    """
    record, stat = folder / "run.json", sample.bam.stat()
    reads = [stat.st_size, stat.st_mtime_ns]
    if record.exists() and (earlier := json.loads(record.read_text()))["reads"] == reads:
        return earlier["version"], folder / VCF_NAME
    if not installed(peer):
        return None
    note(f"running {peer} on {sample.name}")
    record.unlink(missing_ok=True)
    try:
        run_peer(peer, sample, folder)
    except ProgramError as error:
        note(str(error))
        return version(peer), None
    record.write_text(json.dumps({"version": version(peer), "reads": reads}))
    return version(peer), folder / VCF_NAME

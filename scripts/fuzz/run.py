"""Fuzzes the compiled kernels under AddressSanitizer. Needs gcc and the `test` extra.

    python scripts/fuzz/run.py SCRATCH [--seconds 60] [--seed 0]

A copy of the package is built in SCRATCH, so the checkout's own build stays as it is.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TARGETS = "corrupt_records.py", "odd_reads.py"

BUILD = """
from Cython.Build import cythonize
from setuptools import Extension, setup

flags = ["-O1", "-g", "-fsanitize=address", "-fno-omit-frame-pointer"]
kernels = Extension("*", ["arcsv/**/*.pyx"], extra_compile_args=flags, extra_link_args=flags)
setup(packages=[], ext_modules=cythonize([kernels], build_dir="build", language_level=3))
"""


def build(scratch: Path) -> None:
    unbuilt = shutil.ignore_patterns("*.so", "__pycache__")
    shutil.copytree(ROOT / "arcsv", scratch / "arcsv", ignore=unbuilt, dirs_exist_ok=True)
    subprocess.run([sys.executable, "-c", BUILD, "-q", "build_ext", "-i"], cwd=scratch, check=True)


def sanitized_environment(scratch: Path) -> dict[str, str]:
    # Without libstdc++ loaded first, the sanitizer aborts at the first C++ exception.
    libraries = (
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    )
    return os.environ | {
        "LD_PRELOAD": " ".join(libraries),
        "ASAN_OPTIONS": "detect_leaks=0",  # the interpreter frees little when it ends
        "PYTHONMALLOC": "malloc",  # or small objects would share one allocation
        "PYTHONPATH": os.pathsep.join([str(scratch), str(ROOT / "tests")]),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scratch", type=Path)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time, for each target")
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    options = parser.parse_args()
    scratch = options.scratch.resolve()
    build(scratch)
    environment = sanitized_environment(scratch)
    runs = [
        subprocess.run(
            [sys.executable, HERE / target, str(options.seconds), str(options.seed)],
            cwd=scratch,
            env=environment,
        )
        for target in TARGETS
    ]
    return int(any(run.returncode for run in runs))


if __name__ == "__main__":
    sys.exit(main())

"""Compiles the kernels. Everything else is declared in pyproject.toml."""

import platform

from Cython.Build import cythonize
from setuptools import Extension, setup

# Fused multiply-add is off so that scores, and with them the calls, are the same on every CPU.
FLAGS = ["-O3", "-ffp-contract=off"]
if platform.machine() == "x86_64":
    FLAGS += ["-msse4.2", "-mpopcnt"]  # every such CPU since 2009 has these
KERNELS = Extension("*", ["arcsv/**/*.pyx"], extra_compile_args=FLAGS)

setup(
    ext_modules=cythonize([KERNELS], build_dir="build", language_level=3),
    options={"build_ext": {"parallel": True}},
)

"""Compiles the kernels. Everything else is declared in pyproject.toml."""

from Cython.Build import cythonize
from setuptools import Extension, setup

# Fused multiply-add is off so that scores, and with them the calls, are the same on every CPU.
KERNELS = Extension("*", ["arcsv/**/*.pyx"], extra_compile_args=["-O3", "-ffp-contract=off"])

setup(
    ext_modules=cythonize([KERNELS], build_dir="build", language_level=3),
    options={"build_ext": {"parallel": True}},
)

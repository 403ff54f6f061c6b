"""Compiles the kernels. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Fused multiply-adds round differently, and a score must be the same on every processor.
FLAGS = ["-ffp-contract=off", "-g0"]
if "-O" not in os.environ.get("CFLAGS", ""):
    FLAGS += ["-O2", "-ftree-vectorize"]


def kernel(path: Path) -> Extension:
    name = ".".join(path.with_suffix("").parts)
    return Extension(name, [path.as_posix()], extra_compile_args=[] if os.name == "nt" else FLAGS)


kernels = list(map(kernel, sorted(Path("streamer").rglob("*.pyx"))))
directives = {"language_level": 3, "cdivision": True, "auto_pickle": False, "binding": False}

setup(
    ext_modules=cythonize(kernels, build_dir="build", compiler_directives=directives, quiet=True),
    options={"build_ext": {"parallel": os.cpu_count()}},
)

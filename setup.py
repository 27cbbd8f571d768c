"""Builds every .pyx under fcore/ as an extension.

FCORE_CHECKED=1 turns on bounds checks, AddressSanitizer and UndefinedBehaviorSanitizer.
"""

import os
import shlex
import subprocess
import sysconfig
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("FCORE_CHECKED") == "1"
WORKERS = os.cpu_count() or 1

# Cython's memoryview support, compiled once for all extensions.
RUNTIME = "fcore.structures._cython_runtime"
GENERATED = Path("build", "checked" if CHECKED else "release")

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
# Python's own flags include -fwrapv, which would hide signed overflow from the sanitizer.
CHECKED_FLAGS = ["-O1", "-g1", "-fno-omit-frame-pointer", "-fno-wrapv", *SANITIZERS]
# It also runs the baseline versions of the loops in lanes.h, which AVX2 would leave untested.
CHECKED_FLAGS += ["-DFCORE_PORTABLE"]


def compile_flags() -> list[str]:
    """The flags for the compiler in use. Without contraction a distance rounds alike on any CPU."""
    command = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl"
    if Path(command).stem.lower() in ("cl", "clang-cl"):  # these take the options of MSVC
        return ["/O2", "/fp:strict"]
    flags = [
        "-ffp-contract=off",
        "-fno-math-errno",
        *(CHECKED_FLAGS if CHECKED else ["-O3", "-g0"]),
    ]
    if is_gcc(command):
        # GCC 12.2 can split a loop so that its `a[i] = 0` runs after its `a[i] += x`.
        flags += ["-fno-tree-loop-distribution", "-fno-tree-loop-distribute-patterns"]
    return flags


def is_gcc(command: str) -> bool:
    try:
        version = subprocess.run(
            [*shlex.split(command), "--version"], capture_output=True, text=True
        )
    except OSError:
        return False
    return "Free Software Foundation" in version.stdout


COMPILE_FLAGS = compile_flags()


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=["."],
        depends=[header.as_posix() for header in sorted(source.parent.glob("*.h"))],
        extra_compile_args=COMPILE_FLAGS,
        extra_link_args=SANITIZERS if CHECKED else [],
    )


if __name__ == "__main__":
    GENERATED.mkdir(parents=True, exist_ok=True)
    modules = [
        extension(".".join(source.with_suffix("").parts), source)
        for source in sorted(Path("fcore").rglob("*.pyx"))
    ]
    modules.append(extension(RUNTIME, GENERATED / "_cython_runtime.c"))
    setup(
        ext_modules=cythonize(
            modules,
            aliases={"NUMPY_INCLUDE": numpy.get_include()},
            build_dir=str(GENERATED),
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=RUNTIME,
            nthreads=WORKERS,
        ),
        options={"build_ext": {"parallel": WORKERS}},
    )

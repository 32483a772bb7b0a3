"""What setuptools runs to build the package: it compiles the kernels, and puts their code in."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py


class WithKernels(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        library = Path(self.build_lib).absolute()
        target = library / "groupirr_tools" / "jit" / "machine_code"
        shutil.rmtree(target, ignore_errors=True)
        with tempfile.TemporaryDirectory() as scratch:
            # GIRR_BUILD_CACHE lets one build use the work of another.
            cache = Path(os.environ.get("GIRR_BUILD_CACHE", scratch)).absolute()
            path = os.pathsep.join(filter(None, [str(library), os.environ.get("PYTHONPATH")]))
            settings = {
                "PYTHONPATH": path,
                "NUMBA_CACHE_DIR": str(cache),
                # uv installs no bytecode, so each command would compile numpy's source again.
                # Kept in the scratch folder, the bytecode stays out of the package.
                "PYTHONDONTWRITEBYTECODE": "",
                "PYTHONPYCACHEPREFIX": str(Path(scratch, "bytecode")),
            }
            command = [
                sys.executable,
                "-c",
                "from groupirr_tools.cli.bench import main; main()",
                "kernels",
            ]
            if subprocess.run(command, cwd=scratch, env=os.environ | settings).returncode:
                self.warn("some kernels did not compile, so they will be compiled on first use")
            target.mkdir()
            for kernel in cache.rglob("*.kernel"):
                shutil.copyfile(kernel, target / kernel.name)


class ForThisPlatform(bdist_wheel):
    """The machine code is for one architecture, and its key for one version of Python."""

    def run(self) -> None:
        self.distribution.has_ext_modules = lambda: True
        self.root_is_pure = False
        super().run()

"""Fails for each kernel that no command of `girr-bench kernels` runs, since it is not shipped.

packaging.sh runs this on the installed wheel. The shipped files' names cannot tell, because
kernels of different modules share names.
"""

import importlib
import os
import pkgutil
import subprocess
import sys
import tempfile
from pathlib import Path

import groupirr_tools
from groupirr_tools.jit.kernels import Kernel

# Python runs this at the start of each command.
RECORDER = """
import os
from groupirr_tools.jit.kernels import Kernel

def recorded(kernel, signature, load=Kernel._load):
    entry = load(kernel, signature)
    with open(os.path.join(os.path.dirname(__file__), "loaded"), "a") as log:
        log.write(f"{kernel.function.__module__}.{kernel.function.__name__}\\n")
    return entry

Kernel._load = recorded
"""


def defined():
    for module in pkgutil.walk_packages(groupirr_tools.__path__, "groupirr_tools."):
        if "@kernel" in Path(module.module_finder.find_spec(module.name).origin).read_text():
            for value in vars(importlib.import_module(module.name)).values():
                if isinstance(value, Kernel):
                    yield f"{value.function.__module__}.{value.function.__name__}"


def loaded():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sitecustomize.py").write_text(RECORDER)
        command = [Path(sys.executable).with_name("girr-bench"), "kernels"]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": folder}, check=True)
        return set(Path(folder, "loaded").read_text().split())


if __name__ == "__main__":
    kernels, shipped = set(defined()), loaded()
    if missing := kernels - shipped:
        sys.exit(f"no command in bench/kernels.py runs {', '.join(sorted(missing))}")
    if unseen := shipped - kernels:
        sys.exit(f"this test overlooks the definition of {', '.join(sorted(unseen))}")

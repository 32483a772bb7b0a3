"""The processor that kernels are compiled for."""

import os
from typing import Any, NamedTuple

# Code for a class runs on every processor with these features, so a package can bring it along.
_CLASSES = {
    "x86_64": {"x86-64-v3": "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse4.2 xsave"},
    "aarch64": {"generic": ""},
}


class Processor(NamedTuple):
    name: str
    features: str

    @classmethod
    def chosen(cls) -> "Processor":
        """The class that this machine is of, or else its own model; numba's settings go first."""
        from llvmlite import binding

        name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
        if name or features is not None:
            return cls(name or binding.get_host_cpu_name(), features or "")
        present = binding.get_host_cpu_features()
        for name, needed in _CLASSES.get(
            binding.get_process_triple().partition("-")[0], {}
        ).items():
            if all(map(present.get, needed.split())):
                return cls(name, "")
        return cls(binding.get_host_cpu_name(), present.flatten())

    def target_machine(self) -> Any:
        from llvmlite import binding

        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        target = binding.Target.from_triple(binding.get_process_triple())
        return target.create_target_machine(
            cpu=self.name,
            features=self.features,
            opt=3,
            reloc="static" if target.name.startswith("x86") else "default",
            codemodel="jitdefault",
            jit=True,
        )

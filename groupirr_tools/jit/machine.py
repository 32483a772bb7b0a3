"""The processor that kernels are compiled for."""

import os
from typing import Any, NamedTuple


class Processor(NamedTuple):
    name: str
    features: str

    @classmethod
    def chosen(cls) -> "Processor":
        """This machine's, unless numba's settings name another."""
        from llvmlite import binding

        name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
        if features is None:
            features = "" if name else binding.get_host_cpu_features().flatten()
        return cls(name or binding.get_host_cpu_name(), features)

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

"""Numba's compiler, without the work that our kernels have no use for. That saves a third.

Numba optimises each function, turns it into machine code, and does both again within its caller.
Our inner kernels never run alone, so they are left as they are until an entry kernel has them.
"""

from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler, typed_passes, untyped_passes

_NEEDLESS = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,  # of array expressions
)


class _WholeLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """The whole is optimised once it is linked."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """In one round, as we count no references. Loops over lanes are too short to unroll."""
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.slp_vectorization = False
        tuning.loop_vectorization = True
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _InnerLibrary(_WholeLibrary):
    """It has no machine code, so there is no address to ask for or to write to."""

    codegen = property(lambda self: self)

    def set_env(self, name: str, environment: Any) -> None:
        pass

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Entry(compiler.Compiler):
    library: type = _WholeLibrary

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]


class Inner(Entry):
    """It also promises LLVM that a kernel reaches an array that it writes by one argument only.

    Otherwise each loop that LLVM vectorises would first compare the addresses of all its arrays.
    """

    library = _InnerLibrary

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()

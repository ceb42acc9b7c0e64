"""How functions become machine code: Numba's pipeline, less the work that it would throw away.

Numba optimises every function and makes machine code of it, and then does both again in each
caller. Here a function that only compiled code calls is merely *lowered*, to LLVM's intermediate
form. Only a kernel is optimised and becomes machine code, together with all that it calls.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite.binding import Linkage  # type: ignore[import-untyped]
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

# Compiled code allocates nothing, so it can do without reference counts, which would
# otherwise be updated for every array of a named tuple at every call.
OPTIONS: dict[str, Any] = {
    "nopython": True,
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def register_subroutine(function: Callable[..., Any], *, inline: bool) -> None:
    """Let compiled code call a function, with positional arguments."""

    @cache
    def lowered(arguments: tuple[Any, ...]) -> Any:
        options = OPTIONS | {"no_cpython_wrapper": True, "forceinline": inline}
        flags = cpu_target.options.parse_as_flags(Flags(), options)
        flags.no_compile = True
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _Unfinished(target.codegen(), function.__qualname__)
        return compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Call(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return None if keywords else lowered(tuple(map(_widened, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = lowered(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    infer_global(function, types.Function(Call))
    lower_builtin(function, types.VarArg(types.Any))(call)


def _widened(kind: Any) -> Any:
    """The type as which an argument is passed. Each other would have the callee lowered anew."""
    kind = types.unliteral(kind)
    return types.int64 if kind in types.signed_domain else kind


class _Unfinished(JITCodeLibrary):
    """The code of a subroutine, which is fit only to be linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PassedWhole(models.TupleModel):
    """A named tuple as one argument. Numba would spell out seven for each of its arrays."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


def _tuple_model(manager: Any, kind: Any) -> Any:
    """Other code in this process keeps Numba's own model, with which it may have been cached."""
    ours = kind.instance_class.__module__.startswith("coshare.")
    return (_PassedWhole if ours else models.TupleModel)(manager, kind)


register_model(types.NamedTuple)(_tuple_model)


class KernelCompiler(Compiler):
    """Numba's compiler, with a `_KernelLibrary` to hold the code."""

    def define_pipelines(self) -> Any:
        codegen, name = self.state.targetctx.codegen(), self.state.func_id.func_qualname
        self.state.library = _KernelLibrary(codegen, name)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class _KernelLibrary(JITCodeLibrary):
    """The code of a kernel, whose wrapper is not optimised.

    The wrapper unpacks Python's arguments. It runs once a call, and is often the longer part.
    """

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        # A private copy of each callee lets the optimiser fit it to this kernel's calls.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()

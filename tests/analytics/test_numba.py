"""The internals of Numba that `analytics` rests on. Run this first with a new release of Numba.

It imports nothing of `analytics`, so it still runs, and names the cause, where that would fail.
"""

import ast
import pkgutil
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
ADVICE = "Mend that before raising the bound on Numba in pyproject.toml."

MEMBERS = {
    "exact/lanes.py": [
        "numba.core.base:BaseContext.make_array",
        "numba.extending:models.PrimitiveModel",
    ],
    "runtime/compiled.py": [
        "numba.core.config:DISABLE_JIT",
        "numba.core.registry:CPUDispatcher.compile",
    ],
    "runtime/lowering.py": [
        "numba.core.base:BaseContext.add_linking_libs",
        "numba.core.base:BaseContext.call_internal",
        "numba.core.codegen:JITCodeLibrary._finalize_final_module",
        "numba.core.codegen:JITCodeLibrary._finalized",
        "numba.core.codegen:JITCodeLibrary._optimize_final_module",
        "numba.core.codegen:JITCodeLibrary.add_ir_module",
        "numba.core.codegen:JITCodeLibrary.enable_object_caching",
        "numba.core.compiler:Compiler.define_pipelines",
        "numba.core.compiler:Flags.no_compile",
        "numba.core.registry:cpu_target.options._nrt",
        "numba.core.registry:cpu_target.options.parse_as_flags",
        "numba.extending:models.TupleModel.as_argument",
        "numba.extending:models.TupleModel.from_argument",
        "numba.extending:models.TupleModel.get_argument_type",
    ],
    "runtime/machine_code.py": [
        "numba.core.caching:NullCache.load_overload",
        "numba.core.caching:NullCache.save_overload",
        "numba.core.codegen:JITCPUCodegen.magic_tuple",
        "numba.core.codegen:JITCodeLibrary.has_dynamic_globals",
        "numba.core.compiler:CompileResult._rebuild",
        "numba.core.compiler:CompileResult._reduce",
        "numba.core.config:CACHE_DIR",
        "numba.core.runtime:rtsys.initialize",
    ],
}
"""By module: what it overrides or reads. An override that Numba drops would fail in silence."""


def imported_names():
    """Pairs of a module of `analytics` and a name that it imports from Numba or llvmlite."""
    for path in sorted((ROOT / "analytics").rglob("*.py")):
        user = path.relative_to(ROOT / "analytics").as_posix()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("numba", "llvmlite")):
                yield from ((user, f"{node.module}.{alias.name}") for alias in node.names)


def exists(name):
    try:
        pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def test_the_installed_numba_is_one_that_has_been_tested():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (allowed,) = (it for it in map(Requirement, project["dependencies"]) if it.name == "numba")
    assert any(clause.operator == "<" for clause in allowed.specifier), "Numba needs an upper bound"
    assert version("numba") in allowed.specifier, "analytics rests on the internals of Numba"


def test_numba_has_every_name_that_analytics_imports_overrides_or_reads():
    imported = list(imported_names())
    assert len(imported) > 15
    used = [*imported, *((user, name) for user, names in MEMBERS.items() for name in names)]
    missing = [f"analytics/{user} needs {name}" for user, name in used if not exists(name)]
    assert not missing, f"Numba {version('numba')} has changed: {'; '.join(missing)}. {ADVICE}"


def test_a_dispatcher_keeps_its_cache_where_a_kernel_replaces_it():
    dispatcher = pkgutil.resolve_name("numba:njit")(lambda: None)
    if not hasattr(getattr(dispatcher, "_cache", None), "load_overload"):
        pytest.fail(f"analytics/runtime/compiled.py needs Dispatcher._cache. {ADVICE}")

"""Compiling, keeping the code, and saying so, in real processes that start with an empty cache."""

import os
import subprocess
import sys
from contextlib import suppress
from textwrap import dedent

import numpy as np
import psutil
import pytest
from numba import jit
from numba.core import event

from benchmarks.service import eventually
from coshare.analytics.runtime.compiled import step
from coshare.analytics.runtime.lowering import OPTIONS
from coshare.analytics.runtime.machine_code import source_checksum
from coshare.analytics.runtime.tasks import available_cores
from tests.support.environment import ROOT, unavailable

KERNELS = """
from coshare.analytics.runtime.compiled import kernel, on_first_compilation

@kernel
def double(number):
    return 2 * number
"""
DOUBLE = """
with on_first_compilation(lambda notice: print(notice.code)):
    print(double(21))
"""
COMPILED, LOADED = ["solver.compiling", "42"], ["42"]


@pytest.fixture
def start(tmp_path):
    """Starts a script, with no main guard, that has the kernel `double`."""
    (tmp_path / "kernels.py").write_text(KERNELS)
    started = []

    def start(script, **variables):
        path = tmp_path / f"script{len(started)}.py"
        path.write_text("from kernels import *\n" + dedent(script))
        own = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environment = os.environ | own | variables
        started.append(subprocess.Popen([sys.executable, path], env=environment, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def printed(process):
    lines = process.communicate(timeout=300)[0].splitlines()
    assert process.returncode == 0
    return lines


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_step_is_lowered_once_for_signed_integers_and_keeps_unsigned_ones():
    @step
    def half(number):
        return number >> np.uint8(1)

    @jit(**OPTIONS)
    def halves(narrow, wide, unsigned):
        return half(narrow), half(wide), half(8), half(unsigned)

    with event.install_recorder("numba:run_pass") as passes:
        assert halves(np.int32(-4), 6, np.uint64(2**64 - 2)) == (-2, 3, 4, 2**63 - 1)
    ours = [it.data for _, it in passes.buffer if it.data["qualname"].endswith(".half")]
    assert {data["args"] for data in ours} == {"(int64,)", "(uint64,)"}


def test_code_is_kept_for_the_next_process_and_a_damaged_file_is_replaced(start, tmp_path):
    assert printed(start(DOUBLE)) == COMPILED
    assert printed(start(DOUBLE)) == LOADED
    (file,) = tmp_path.rglob("*.code")
    file.write_bytes(damaged := file.read_bytes()[:-99] + bytes(99))
    assert printed(start(DOUBLE))[-1] == "42"
    assert file.read_bytes() != damaged


def test_installed_code_serves_its_own_processor_and_no_other(start, tmp_path):
    printed(start(DOUBLE, NUMBA_CACHE_DIR=str(tmp_path / "share")))
    installed = f"""
import pathlib, coshare.analytics.runtime.machine_code as machine_code
machine_code.INSTALLED = pathlib.Path({str(tmp_path)!r}, "share", "coshare")
"""
    assert printed(start(installed + DOUBLE)) == LOADED
    assert printed(start(installed + DOUBLE, NUMBA_CPU_NAME="generic")) == COMPILED
    assert len(list((tmp_path / "share").rglob("*.code"))) == 1


def test_the_checksum_follows_compiled_code_alone(tmp_path):
    (tmp_path / "callee.py").write_text("@step\ndef one(): return 1")
    before = source_checksum(tmp_path)
    (tmp_path / "plain.py").write_text("def two(): return 2")
    assert source_checksum(tmp_path) == before
    (tmp_path / "callee.py").write_text("@step\ndef one(): return 2")
    assert source_checksum(tmp_path) != before


def test_the_checksum_follows_the_order_of_the_fields_that_compiled_code_reads(tmp_path):
    """A signature names the fields' types alone, so stale code would read the wrong array."""
    (tmp_path / "arrays.py").write_text("class Lists(NamedTuple):\n start: Ints\n items: Ints")
    before = source_checksum(tmp_path)
    (tmp_path / "arrays.py").write_text("class Lists(NamedTuple):\n items: Ints\n start: Ints")
    assert source_checksum(tmp_path) != before


def test_with_nowhere_to_write_the_notice_says_so_and_no_process_starts(start):
    script = """
    import psutil, coshare.analytics.runtime.machine_code as machine_code
    from coshare.analytics.runtime.second_process import help_with_compiling
    machine_code.__file__ = "/dev/null/machine_code.py"
    with on_first_compilation(lambda it: print(it.code)), help_with_compiling("pooled", 2):
        print(double(21), psutil.Process().children())
    """
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), "/dev/null")
    assert printed(start(script, **nowhere)) == ["solver.compiling_unkept", "42 []"]


def test_of_two_processes_that_miss_a_kernel_together_one_compiles_it(start):
    script = """
    with on_first_compilation(lambda _: input("missing\\n")):
        print(double(21), double.stats.cache_misses.total())
    """
    processes = start(script), start(script)
    assert [process.stdout.readline() for process in processes] == ["missing\n"] * 2
    for process in processes:
        print(file=process.stdin, flush=True)
    assert sorted(map(printed, processes)) == [["42 0"], ["42 1"]]


def test_a_command_says_once_that_it_compiles(start):
    script = """
    import sys
    from coshare.cli.progress import terminal_observer
    from coshare.cli.printing import telling_of_compilation
    sys.stderr = sys.stdout
    with telling_of_compilation(), terminal_observer() as bar, on_first_compilation(bar.notice):
        double(1)
    with telling_of_compilation():
        double(1.0)
    """
    (line,) = printed(start(script))
    assert line.startswith("Compiling")


RUN = """
import psutil
from coshare import divide
from coshare.analytics.runtime import compiled

def pause():
    compiled._listeners.remove(pause)
    print(*[child.pid for child in psutil.Process().children()], flush=True)
    input()

def pause_after_the_others(_):
    compiled._listeners.append(pause)

try:
    with on_first_compilation(pause_after_the_others):
        divide({data!r}, workers={workers})
except EOFError:
    print(psutil.Process().children())
"""


def paused_run(start, workers):
    """A first run that waits, for its input to close, at its second kernel; and its children."""
    process = start(RUN.format(data=str(ROOT / "examples" / "university"), workers=workers))
    return process, [psutil.Process(int(pid)) for pid in process.stdout.readline().split()]


def test_one_worker_compiles_alone(start):
    assert paused_run(start, workers=1)[1] == []


@pytest.mark.parametrize("killed", [False, True])
def test_a_second_process_compiles_ahead_and_ends_with_the_run(start, tmp_path, killed):
    if available_cores() < 2:
        unavailable("there is one core")
    process, (second,) = paused_run(start, workers=2)
    eventually(lambda: next(tmp_path.rglob("*.exact.*.code"), None))
    if killed:
        process.kill()
        eventually(lambda: has_ended(second) or None)
    else:
        assert printed(process) == ["[]"]
    assert not any(tmp_path.rglob("*.permutations.*.code")), "it went on to the end of its list"

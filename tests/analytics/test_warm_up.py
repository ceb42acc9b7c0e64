"""The list of what to compile, held against all the kernels and against their uses."""

import json
import pkgutil
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

from coshare import analytics
from coshare.analytics.runtime.compiled import Kernel
from coshare.analytics.warm_up import warm_up
from coshare.synthetic import synthetic_university, write_university
from tests.support.commands import invoke
from tests.support.environment import ROOT


def signatures():
    """By kernel: the signatures that this process has used it with."""
    found = pkgutil.walk_packages(analytics.__path__, f"{analytics.__name__}.")
    values = [value for module in found for value in vars(import_module(module.name)).values()]
    return {
        f"{kernel.__module__}.{kernel.__name__}": sorted(map(str, kernel.signatures))
        for kernel in values
        if isinstance(kernel, Kernel)
    }


def use_the_product(folder):
    graded = synthetic_university(150)
    papers = {
        key: replace(paper, score=1 / (1 + number / 999))
        for number, (key, paper) in enumerate(graded.publications.items())
    }
    for name, university in ("graded", graded), ("real", replace(graded, publications=papers)):
        write_university(university, folder / name)
        for rules in ("vqr-2011-2014", "vqr-2020-2024"):
            store = "--store", folder / f"{name}-{rules}.db"
            invoke("import", folder / name, "--rules", rules, *store)
            invoke("compute", "--tolerance", 0.1, *store)
            invoke("explain", min(university.researchers), *store)


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    """The signatures after the list, and after the product too, in a process that did no more."""
    command = [sys.executable, "-m", __name__, tmp_path_factory.mktemp("warm_up")]
    return json.loads(subprocess.check_output(command, cwd=ROOT))


def test_the_list_reaches_every_kernel(used):
    listed, _ = used
    assert len(listed) > 10
    assert [name for name, compiled in listed.items() if not compiled] == []


def test_runs_and_explanations_need_no_signature_that_the_list_lacks(used):
    listed, needed = used
    assert needed == listed


if __name__ == "__main__":
    warm_up()
    listed = signatures()
    use_the_product(Path(sys.argv[1]))
    print(json.dumps([listed, signatures()]))

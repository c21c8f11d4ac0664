"""Installs the package as a user would, and runs a copy of the example with no checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import EXAMPLE, ROOT, run_example


def wheel():
    """`ci/test-python` builds it from the source distribution, which tests that too."""
    (path,) = Path(os.environ["DMD_WHEELS"]).glob("cocotbext_dmd-*-abi3-*.whl")
    return str(path)


def git_url():
    return f"git+{ROOT.as_uri()}#subdirectory=harness/python"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_package_runs_the_example(source, tmp_path):
    python = tmp_path / "venv" / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True)
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, source()], cwd=tmp_path, check=True)

    shutil.copytree(ROOT / "rtl", tmp_path / "rtl")
    shutil.copytree(EXAMPLE, tmp_path / "examples" / "cocotb")
    done = run_example(python=python, root=tmp_path, env={"PATH": os.environ["PATH"]})
    assert done.returncode == 0, done.stdout
    assert "PASS small" in done.stdout
    (package,) = tmp_path.glob("venv/lib/*/site-packages/cocotbext/dmd")
    assert (package / "py.typed").is_file()
    assert (package / "_native.pyi").is_file()

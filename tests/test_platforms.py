"""Machines unlike a developer's: no home, no renderer, and the ways of Windows and macOS."""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import pytest
from running import CASE, PROGRAM, STUDY, run, write

from elbowfem import folders
from elbowfem.disk_cache import cache_folder
from elbowfem.errors import StoreError
from elbowfem.solvers import kernels

INTACT = CASE.replace("[[defect]]\nlength = 200\nwidth = 100\ndepth = 6", "")
SPAWNING = """
import multiprocessing, sys
import elbowfem

def study(jobs):
    return elbowfem.run_study(elbowfem.load_case(sys.argv[1]), jobs=jobs).to_dict()

print("started")
multiprocessing.set_start_method("spawn")
print(study(2) == study(1))
"""


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """Not even root can make a folder inside a file."""
    for name in "HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR":
        monkeypatch.setenv(name, str(write(tmp_path / "file", "") / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"elbowfem-{os.getuid()}"


def test_with_no_home_kernels_go_to_a_private_temporary_folder(homeless, monkeypatch, tmp_path):
    assert cache_folder().parent == homeless and homeless.stat().st_mode & 0o777 == 0o700
    homeless.chmod(0o777)
    assert cache_folder() is None
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "mine"))
    assert cache_folder().parent == tmp_path / "mine"


@pytest.mark.parametrize("kept", [True, False])
def test_a_kernel_runs_with_a_cache_or_without(monkeypatch, tmp_path, kept):
    monkeypatch.setattr(kernels, "_CACHE", tmp_path if kept else None)
    before = numba.config.CACHE_DIR
    assert kernels.kernel(lambda x: 2 * x)(4) == 8
    assert (len(list(tmp_path.rglob("*.kernel"))), before) == (kept, numba.config.CACHE_DIR)


def test_a_script_with_no_main_guard_runs_once_on_spawned_workers(tmp_path):
    changes = {"[35, 45]": "[20]", "samples = 4": "samples = 2", "[3, 7]": "[1]"}
    case = write(tmp_path / "study.toml", STUDY, changes)
    command = [sys.executable, write(tmp_path / "script.py", SPAWNING), case]
    assert subprocess.check_output(command, text=True).split() == ["started", "True"]


def test_a_users_own_process_ends_once_its_workers_are_done():
    """Idle workers last five minutes."""
    code = "from elbowfem.execution.pool import run_all\n"
    code += "assert len([*run_all(abs, [1, 2], 2)]) == 2"
    process = multiprocessing.get_context("spawn").Process(target=exec, args=(code,))
    process.start()
    process.join(200)
    process.kill()
    assert process.exitcode == 0


def test_a_burst_with_no_vtk_has_its_whole_report(tmp_path, monkeypatch):
    for name in "pyvista", "vtk", "vtkmodules":
        monkeypatch.setitem(sys.modules, name, None)
    case = write(tmp_path / "case.toml", INTACT, {"bend_radius = 762": ""})
    status, out, _ = run("burst", case, "-o", tmp_path, "--json")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert status == 0 and "no 3D pictures" not in page
    assert page.count("<img") == 3 and f"{json.loads(out)['burst_pressure']:.2f}" in page


def test_only_the_drawing_child_imports_vtk():
    """So that no analysis, of any kind, can lose its numbers or its plots to VTK."""
    code = """
import importlib, pkgutil, sys, elbowfem
sys.modules.update(dict.fromkeys(("pyvista", "vtk", "vtkmodules")))
for module in pkgutil.walk_packages(elbowfem.__path__, "elbowfem."):
    try:
        importlib.import_module(module.name)
    except ImportError:
        print(module.name)
"""
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert said.split() == ["elbowfem.report.scene.window"]


@pytest.mark.parametrize(
    "setting",
    [
        {"PYTHONIOENCODING": "cp1252"},
        {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    ],
    ids=["a western code page", "no encoding"],
)
def test_cyrillic_names_need_no_cyrillic_console(tmp_path, setting):
    readings = "\n".join(f"{9 + i * i % 17 / 20}" for i in range(40))
    table = write(tmp_path / "мои данные" / "стенка.csv", f"Толщина\n{readings}")
    command = [*PROGRAM, "density", table, "-o", table.parent]
    done = subprocess.run(command, env=os.environ | setting, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert "Толщина" in (table.parent / "report.html").read_text("utf-8")


def test_a_file_that_another_program_holds_is_waited_for_and_then_named(tmp_path, monkeypatch):
    refusals, replace = [], Path.replace

    def as_on_windows(scratch, path):
        if refusals:
            raise refusals.pop()
        return replace(scratch, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(folders, "_PAUSES", (0, 0))
    refusals += [PermissionError] * 2
    folders.write_text(tmp_path / "levels.csv", "first")
    refusals += [PermissionError] * 3
    with pytest.raises(StoreError, match=r"levels\.csv: .* open in another program"):
        folders.write_text(tmp_path / "levels.csv", "second")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["first"]

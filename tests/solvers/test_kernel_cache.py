"""Compiled kernels are kept for exactly as long as the code that went into them."""

import ast
import errno
from pathlib import Path

import pytest

import elbowfem
from elbowfem.disk_cache import kept_or_made
from elbowfem.solvers import kernel_cache, kernels
from elbowfem.solvers.kernel_cache import kernel_sources, subfolder_name

PACKAGE = Path(elbowfem.__file__).parent
SOLVERS = sorted((PACKAGE / "solvers").rglob("*.py"))
ENTRIES = "kernel", "borrowing"


@pytest.mark.parametrize(
    ("edited", "stale"), [("top", True), ("deep/middle", True), ("lanes", True), ("plain", False)]
)
def test_only_a_change_to_compiled_code_leaves_the_old_kernels(
    monkeypatch, tmp_path, edited, stale
):
    sources = {
        "top": "from elbowfem.deep.middle import f\nfrom elbowfem.plain import g\n@kernel\n",
        "deep/middle": "from elbowfem.lanes import WIDTH\n@kernel\n",
        "lanes": "WIDTH = 16\n@intrinsic\n",
        "plain": "def g(): ...\n",
    }
    names = []
    for root, change in (("before", ""), ("after", "# A change.\n")):
        package = tmp_path / root / "elbowfem"
        (package / "deep").mkdir(parents=True)
        for name, text in sources.items():
            (package / f"{name}.py").write_text(text + (change if name == edited else ""))
        monkeypatch.setattr(kernel_cache, "_ROOT", package.parent)
        names.append(subfolder_name(package / "top.py", "options"))
    assert (names[0] != names[1]) == stale
    assert subfolder_name(package / "top.py", "other options") != names[1]


def _compiled(file):
    """Each compiled function of a file: its name, its decorator, and the names that it uses."""
    for function in ast.parse(file.read_text(encoding="utf-8")).body:
        for decorator in map(ast.unparse, getattr(function, "decorator_list", [])):
            if decorator in (*ENTRIES, "inlined", "borrowing_part"):
                nodes = (node for line in function.body for node in ast.walk(line))
                names = {node.id for node in nodes if isinstance(node, ast.Name)}
                yield function.name, decorator, names - {one.arg for one in function.args.args}


def _origins(file):
    return {
        alias.asname or alias.name: PACKAGE.parent / f"{node.module.replace('.', '/')}.py"
        for node in ast.parse(file.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ImportFrom) and node.module.startswith("elbowfem")
        for alias in node.names
    }


def test_every_name_that_a_kernel_imports_is_in_its_digest():
    """numba freezes a constant into the machine code, wherever the constant was written."""
    checked = 0
    for file in SOLVERS:
        origins = _origins(file)
        for name, _, used in _compiled(file):
            assert {origins[one] for one in used & origins.keys()} <= kernel_sources(file), name
            checked += len(used & origins.keys())
    assert checked > 10


def test_no_kernel_calls_one_that_is_kept_on_disk():
    """What is kept cannot be linked, so the caller would not load in another process."""
    kept = {(file, one[0]) for file in SOLVERS for one in _compiled(file) if one[1] in ENTRIES}
    assert len(kept) > 10
    for file in SOLVERS:
        origins = _origins(file)
        for name, _, used in _compiled(file):
            assert not {(origins.get(one, file), one) for one in used} & kept, name


def _double(x):
    return 2 * x


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_kernel_is_compiled_again_and_mended(monkeypatch, tmp_path, damage):
    monkeypatch.setattr(kernels, "_CACHE", tmp_path)
    kernels.kernel(_double)(4)
    [file] = tmp_path.rglob("*.kernel")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    for loaded in 0, 1:
        fresh = kernels.kernel(_double)
        assert (fresh(4), fresh.stats.cache_hits.total()) == (8, loaded)


def test_a_full_disk_costs_one_warning_and_leaves_no_file(monkeypatch, tmp_path, caplog):
    def half_written(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(kernels, "_CACHE", tmp_path)
    monkeypatch.setattr(Path, "write_bytes", half_written)
    double = kernels.kernel(_double)
    assert (double(4), double(0.25)) == (8, 0.5)
    assert caplog.text.count("No space left") == 1
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_what_is_kept_is_made_once_and_again_if_it_is_damaged(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    make = iter([b"first", b"second"]).__next__
    assert kept_or_made("table", make) == kept_or_made("table", make) == b"first"
    [file] = tmp_path.rglob("table")
    file.write_bytes(file.read_bytes().replace(b"first", b"frost"))
    assert kept_or_made("table", make) == kept_or_made("table", make) == b"second"

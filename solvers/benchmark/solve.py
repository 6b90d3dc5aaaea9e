"""Speed and memory, as ratios within one run. Run it on an idle machine.

    python -m solvers.benchmark.solve [PART ...] [--against CHECKOUT]

`aster` needs Code_Aster (see solvers/code_aster.py), `calculix` CalculiX, and `libraries` and
`workers` need `pip install elbowfem[benchmark]`. `commit` and `study` compare with another
commit's CHECKOUT, which `git worktree add` makes. Exits 1 if two answers disagree.
"""

import argparse
import cProfile
import os
import pstats
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import elbowfem
from elbowfem.solvers.precompile import compile_kernels
from solvers.benchmark import peers
from solvers.benchmark.timing import (
    EXAMPLE,
    ROOT,
    Faults,
    Timing,
    command_seconds,
    in_turns,
    probe,
    row,
    seconds,
    table,
)
from solvers.cases import x42
from solvers.verify.burst_cases import CASES

# The example's defect, a little off both planes of symmetry.
UNSYMMETRIC = "[[defect]]\nlength = 200\nwidth = 100\ndepth = 6\nangle = 5\noffset = 20"
STAGES = {
    "Mesh": ("build.py", "build_mesh"),
    "Tangents": ("assembly.py", "_tangents"),
    "Factorise": ("cholesky.py", "factorise"),
    "Substitute": ("cholesky.py", "solve"),
    "Residuals": ("structure.py", "residual"),
    "Linearise": ("linearized.py", "linearized_of"),
}


def against_commit(other: Path) -> Faults:
    table("One thread", "Unknowns", "Now, s", "Then, s", "Ratio", "Pressures differ by")
    for name, changes, repeats in ("", "", 3), (", no symmetry", UNSYMMETRIC, 1):
        burst = partial(probe, "burst", changes=changes, repeats=repeats)
        runs = partial(burst, checkout=other), burst, partial(burst, quick=True)
        theirs, full, quick = in_turns(3, *runs, by=lambda one: one.seconds)
        for kind, ours, allowed in ("Burst", full, 0.005), ("Quick burst", quick, 0.01):
            pairs = zip(ours.pressures, theirs.pressures, strict=True)
            apart = max(abs(one / then - 1) for one, then in pairs if one and then)
            times = _ratio(ours.seconds, theirs.seconds)
            row(f"{kind}{name}, warm", f"{ours.dofs:,}", *times, f"{100 * apart:.2f} %")
            if apart > allowed:
                yield f"{kind}{name}: the pressures differ by {apart:.2%}"
    for name, flags in ("`solve`, with its report", []), ("`solve --no-report`", ["--no-report"]):
        both = (partial(command_seconds, one, "solve", EXAMPLE, *flags) for one in (ROOT, other))
        row(f"{name}, whole command", "", *_ratio(*in_turns(7, *both, by=float)), "")


def _ratio(now: float, then: float) -> tuple[str, str, str]:
    return f"{now:.3g}", f"{then:.3g}", f"{then / now:.2f}"


def study_against_commit(other: Path) -> Faults:
    table("Two workers", "Now, s", "Then, s", "Ratio")
    command = "study", ROOT / "studies" / "x42_surrogate.toml", "-j2", "--no-report"
    both = (partial(command_seconds, one, *command) for one in (ROOT, other))
    row("The eleven-year surrogate study, whole command", *_ratio(*in_turns(2, *both, by=float)))
    yield from ()


def quick_against_full() -> Faults:
    errors, ratios = {}, []
    for name, case in CASES.items():
        start = time.process_time()
        full, middle = elbowfem.burst(case), time.process_time()
        errors[name] = elbowfem.burst(case, quick=True).burst_pressure / full.burst_pressure - 1
        ratios.append((middle - start) / (time.process_time() - middle))
    table(f"Quick against full, {len(CASES)} cases", "Least", "Median", "Greatest")
    spread = min, statistics.median, max
    row("Burst pressure", *(f"{100 * one(errors.values()):+.2f} %" for one in spread))
    row("Times as fast", *(f"{one(ratios):.1f}" for one in spread))
    yield from (
        f"{name}: quick is {one:+.2%} off" for name, one in errors.items() if abs(one) > 0.01
    )


def threads() -> Faults:
    """Two bursts side by side share no work, so they show the most that the second core gives."""
    burst = partial(probe, "burst", changes=UNSYMMETRIC)

    def side_by_side() -> Timing:
        with ThreadPoolExecutor() as pool:
            first, second = pool.submit(burst), pool.submit(burst)
        return replace(
            first.result(), seconds=(first.result().seconds + second.result().seconds) / 4
        )

    runs = burst, partial(burst, threads=2), side_by_side
    one, two, apart = in_turns(5, *runs, by=lambda run: run.seconds)
    table(f"Burst, no symmetry, {one.dofs:,} unknowns", "Seconds for each", "Times as fast")
    for name, run in ("One thread", one), ("Two threads", two), ("Two bursts at once", apart):
        row(name, f"{run.seconds:.3g}", f"{one.seconds / run.seconds:.2f}")
    if one.pressures != two.pressures:
        yield f"two threads give {two.pressures}, and one {one.pressures}"


def sizes() -> Faults:
    table("Burst, one thread", "Unknowns", "Seconds", "Memory, MB")
    with tempfile.TemporaryDirectory() as name:
        scan, survey = Path(name) / "scan.csv", ROOT / "geometry" / "survey.toml"
        _write_scan(scan)
        dense = f"[survey]\nfile = '{scan}'\n"
        for title, base, changes in (
            ("`survey.toml`", survey, ""),
            ("The same elbow, with a rough scan", survey, dense),
            ("That, on the fine mesh", survey, f"{dense}[mesh]\ndensity = 'fine'"),
            ("`cluster.toml`", ROOT / "geometry" / "cluster.toml", ""),
        ):
            found = probe("burst", base, changes)
            row(title, f"{found.dofs:,}", f"{found.seconds:.3g}", f"{found.megabytes:.0f}")
    yield from ()


def _write_scan(file: Path) -> None:
    """Synthetic readings every 2 by 5 degrees, of a wall with thirty patches of loss."""
    generator = np.random.default_rng(1)
    along, around = (one.ravel() for one in np.mgrid[0:91:2, 0:360:5])
    loss = np.zeros(len(along))
    for s, angle, depth, size in generator.uniform((10, 20, 1, 2), (80, 340, 5, 5), (30, 4)):
        patch = depth * np.exp(-((along - s) ** 2 + (around - angle) ** 2 / 6) / size**2)
        loss = np.maximum(loss, patch)
    rows, header = (
        np.column_stack([along, around, 9.27 - loss]),
        "along [deg],around [deg],wall [mm]",
    )
    np.savetxt(file, rows, "%.2f", ",", header=header, comments="")


def stages() -> Faults:
    table("Per cent of the warm time", *STAGES, "Other")
    runs: dict[str, Callable[[], Any]] = {
        "Solve": partial(elbowfem.solve, x42()),
        "Solve, fine mesh": partial(elbowfem.solve, x42(density="fine")),
        "Burst": partial(elbowfem.burst, x42()),
        "Burst, no symmetry": partial(elbowfem.burst, x42(angle=5, offset=20)),
        "Quick burst": partial(elbowfem.burst, x42(), quick=True),
    }
    for name, work in runs.items():
        profile = cProfile.Profile()
        taken = seconds(partial(profile.runcall, work), 1)
        timed = pstats.Stats(profile).stats.items()  # type: ignore[attr-defined]
        spent = {(Path(file).name, function): one[3] for (file, _, function), one in timed}
        shares = [spent.get(stage, 0) / taken for stage in STAGES.values()]
        row(name, *(f"{100 * share:.0f}" for share in (*shares, 1 - sum(shares))))
    yield from ()


def _command(*arguments: Any) -> tuple[float, float, float]:
    """Seconds, and the most MB that the command and any one of its workers held."""
    start, parent, worker = time.perf_counter(), 0, 0
    quiet = subprocess.DEVNULL
    process = psutil.Popen(
        [sys.executable, "-m", "elbowfem", *arguments], stdout=quiet, stderr=quiet
    )
    while process.poll() is None:
        try:
            parent = max(parent, process.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in process.children())])
            process.wait(0.1)
        except (psutil.NoSuchProcess, psutil.TimeoutExpired):
            continue
    if process.returncode:
        sys.exit(f"elbowfem {' '.join(map(str, arguments))} failed")
    return time.perf_counter() - start, parent / 2**20, worker / 2**20


def workers() -> Faults:
    table("Samples a year, workers", "Seconds", "Parent, MB", "Worker, MB")
    for samples, jobs in (100, 1), (100, 2), (10, 2):
        with tempfile.TemporaryDirectory() as name:
            file, base = Path(name) / "study.toml", ROOT / "studies" / "x42_monte_carlo.toml"
            file.write_text(f"extends = '{base}'\n[monte_carlo]\nsamples = {samples}\n")
            taken, parent, worker = _command("study", file, "-o", name, f"-j{jobs}", "--no-report")
        row(
            f"{samples}, {jobs}",
            f"{taken:.1f}",
            f"{parent:.0f}",
            f"{worker:.0f}" if jobs > 1 else "",
        )
    yield from ()


PARTS: dict[str, Callable[[], Faults]] = {
    "aster": peers.against_code_aster,
    "calculix": peers.against_calculix,
    "libraries": peers.against_libraries,
    "quick": quick_against_full,
    "threads": threads,
    "sizes": sizes,
    "stages": stages,
    "workers": workers,
}
COMPARISONS = {"commit": against_commit, "study": study_against_commit}


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join([*PARTS, *COMPARISONS]))
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    options, parts = parser.parse_args(), dict(PARTS)
    if options.against:
        if not (options.against / "elbowfem").is_dir():
            parser.error(f"{options.against} is no checkout of elbowfem")
        parts |= {
            name: partial(one, options.against.resolve()) for name, one in COMPARISONS.items()
        }
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"no such part, or it needs --against: {', '.join(sorted(unknown))}")
    compile_kernels()
    print(f"{os.cpu_count()} cores, load {psutil.getloadavg()[0]:.1f}")
    with threadpool_limits(1):
        faults = [fault for name in options.parts or parts for fault in parts[name]()]
    print(*(f"WRONG: {fault}" for fault in faults), sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())

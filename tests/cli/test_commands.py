"""The commands: what they print, and the tables that they write."""

import csv
import json
import subprocess
import sys

import meshio
import numpy as np
import pytest
from running import CASE, ROOT, STUDY, run, write

import elbowfem

POINTS = {"floor_centre", "back_face", "side_fillet", "end_fillet", "corner_fillet"}


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "elbowfem", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in ("init", "mesh", "solve", "view", "study", "report"))
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    heavy = "numpy scipy numba gmsh pydantic pint matplotlib pyvista joblib skfem meshio"
    assert not imported & set(heavy.split())


def test_a_solve_imports_no_library_that_it_does_not_use(tmp_path):
    case = write(tmp_path / "case.toml", CASE)
    assert run("solve", case, "-o", tmp_path / "first", "--no-report").status == 0
    command = [sys.executable, "-X", "importtime", "-m", "elbowfem", "solve", case, "--no-report"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numba" in imported
    assert not imported & {"scipy.linalg", "scipy.sparse", "skfem", "matplotlib", "pint"}


def test_every_public_name_is_there():
    assert all(getattr(elbowfem, name).__name__ == name for name in elbowfem.__all__)
    assert run("--version").out == f"elbowfem {elbowfem.__version__}\n"


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    def example(page, language):
        text = (ROOT / "docs" / page).read_text("utf-8")
        return text.split(f"```{language}\n")[1].split("```")[0]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(elbowfem, "write_report", lambda folder: None, raising=False)
    names = {}
    exec(example("commands.md", "python"), names)
    assert (tmp_path / "results/mine/result.json").is_file()
    case = elbowfem.load_case(write(tmp_path / "case.toml", example("inputs.md", "toml")))
    assert (case.pipe, case.defect) == (names["case"].pipe, names["case"].defect)


def test_solve_prints_json_that_its_files_agree_with(tmp_path):
    case = write(tmp_path / "case.toml", CASE, {"[3, 7]": "[0, 3, 7, 40]"})
    status, out, _ = run("solve", case, "-o", tmp_path, "--json", "--no-report")
    result = json.loads(out)
    levels = result["levels"]
    assert status == 0 and result["dofs"] > 1000 and not (tmp_path / "report.html").exists()
    assert [level["status"] for level in levels] == ["elastic", "elastic", "plastic", "collapsed"]
    elastic = levels[1]["component"]["von_mises"]
    assert result["first_yield_pressure"] == pytest.approx(3 * 290 / elastic)
    for level in levels:
        assert set(level["points"]) == POINTS
        for peak in level["defect"], level["component"], *level["points"].values():
            known = [peak[key] is not None for key in ("von_mises", "plastic_strain")]
            assert known == [level["status"] != "collapsed"] * 2
    table = rows(tmp_path / "levels.csv")
    assert [row["pressure"] for row in table] == ["0", "3", "7", "40"]
    assert table[3]["defect_von_mises"] == "" and not (tmp_path / "level_04.vtu").exists()
    field = meshio.read(tmp_path / "level_03.vtu").point_data
    peak = levels[2]["defect"]["von_mises"]
    assert field["von_mises"][field["zone"] == 2].max() == peak
    assert float(table[2]["defect_von_mises"]) == pytest.approx(peak, rel=1e-11)


def test_a_new_result_removes_the_old_ones_files_and_no_others(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "results" / "case_solve"
    write(folder / "notes.txt", "mine")
    write(folder / "result.json", '{"files": ["notes.txt"]}')
    for pressures in "[1, 2]", "[3]":
        case = write(tmp_path / "case.toml", CASE, {"[3, 7]": pressures})
        status, out, _ = run("solve", case, "--no-report")
        assert status == 0 and "First yield at" in out and "von Mises, MPa" in out
    found = {path.name for path in folder.glob("[!.]*")}
    assert found == {"notes.txt", "result.json", "levels.csv", "mesh.vtu", "level_01.vtu"}


def test_study_prints_json_that_samples_csv_agrees_with(tmp_path):
    changes = {"[35, 45]": "[2, 30, 400]", "[3, 7]": "[2, 3]", "samples = 4": "samples = 2"}
    case = write(tmp_path / "s.toml", STUDY, changes | {"mean = 0.40": "mean = 0.7"})
    status, out, _ = run("study", case, "-o", tmp_path, "-j", 1, "--json", "--no-report")
    result, table = json.loads(out), rows(tmp_path / "samples.csv")
    assert status == 0 and result["fe_solves"] > 2 and len(result["results"]) == 6
    columns = "year sample length width depth pressure status von_mises plastic_strain"
    assert list(table[0]) == columns.split()
    for row in result["results"]:
        place = f"{row['year']:g}", f"{row['pressure']:g}"
        own = [one for one in table if (one["year"], one["pressure"]) == place]
        assert (row["samples"], row["unsolved"]) == (len(own), 0) == (2, 0)
        stress = [float(one["von_mises"]) for one in own if one["von_mises"]]
        assert row["mean"] == (pytest.approx(np.mean(stress)) if stress else None)
        assert row["cov"] == (pytest.approx(np.std(stress) / row["mean"]) if stress else None)
        assert row["yield"]["probability"] == np.mean([one["status"] != "elastic" for one in own])
        assert row["leak"]["probability"] == (row["year"] == 400)
        assert "skewness" in row and "laguerre" in row["yield"] and "laguerre" in row["rupture"]
        for event in "yield", "rupture", "leak":
            assert row[event]["low"] <= row[event]["probability"] <= row[event]["high"]


def test_init_writes_the_examples_and_keeps_the_users_changes(tmp_path):
    mine = write(tmp_path / "geometry" / "intrados.toml", "# mine")
    status, _, err = run("init", tmp_path)
    assert status == 0 and f"Kept {mine}" in err and mine.read_text() == "# mine"
    demo = "studies/x42_demo.toml"
    assert elbowfem.load_case(tmp_path / demo) == elbowfem.load_case(ROOT / demo)


def test_mesh_writes_one_mesh_in_each_format(tmp_path):
    case = write(tmp_path / "case.toml")
    for suffix in "msh", "vtu", "inp":
        assert run("mesh", case, "-o", tmp_path / f"pipe.{suffix}").status == 0
    msh, vtu = meshio.read(tmp_path / "pipe.msh", "gmsh"), meshio.read(tmp_path / "pipe.vtu")
    assert msh.points == pytest.approx(vtu.points)
    assert (msh.cells_dict["hexahedron20"] == vtu.cells_dict["hexahedron20"]).all()
    assert "C3D20R" in (tmp_path / "pipe.inp").read_text()


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("mesh case.toml -o pipe.stl", "use .msh, .vtu or .inp"),
        ("solve case.toml -o case.toml", "is not a folder"),
        ("study case.toml --jobs 0", "jobs: 0 is out of range"),
        ("init case.toml", "is a file"),
        ("report .", "holds no result.json"),
        ("view nowhere", "holds no result.json"),
    ],
)
def test_a_bad_argument_exits_2(tmp_path, monkeypatch, command, said):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "case.toml", STUDY)
    status, _, err = run(*command.split())
    assert status == 2 and said in err

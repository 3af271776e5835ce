"""The manual's examples and the example run files work as they are written."""

import csv
import os
import re
import subprocess
from pathlib import Path

import pytest
import xarray as xr

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("KICKDRIFT_PROGRAM", ROOT / "build" / "kickdrift")).resolve()

# What the manual calls sweep.toml.
SWEEP = """
body = [{ m = 1 }, { name = "c", m = 1e-3, a = { values = [1, 2] }, e = { values = [0, 0.1] } }]
integrate = { dt = 0.125, t_end = 0.25 }
output = { megno = true }
"""


@pytest.fixture(autouse=True)
def in_folder_with_sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(PROGRAM.parent), prepend=os.pathsep)
    Path("sweep.toml").write_text(SWEEP)


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert found, f"{page} has no {language}"
    return found


def shell(script):
    return subprocess.check_output(["bash", "-e", "-c", script], text=True)


def test_the_oblateness_example_runs_and_takes_overrides():
    Path("moon.toml").write_text(blocks("forces.md", "toml")[0])
    run = "kickdrift run moon.toml --quiet --set force.oblateness.j2.values=[0,0.003] 2>&1"
    rows = csv.DictReader(shell(f"{run}; kickdrift export moon.h5").splitlines())
    assert [row["oblateness.j2"] for row in rows] == ["0", "0.003"]


def test_the_tutorial_finds_gladmans_limit():
    Path("pair.toml").write_text(blocks("tutorial.md", "toml")[0])
    shell("".join(blocks("tutorial.md", "sh")))
    with Path("pair.csv").open() as table:
        met = [float(r["outer.a"]) for r in csv.DictReader(table) if r["status"] == "encounter"]
    half = 3**0.5 * (1e-4 / 3) ** (1 / 3)
    limit = (1 + half) / (1 - half)
    # Just inside the limit an encounter is possible but slow; the grid's spacing is 0.005.
    assert limit - 0.02 < max(met) < limit


@pytest.mark.parametrize("page", ["commands.md", "methods.md", "validation.md"])
def test_a_pages_commands_run(page):
    script = "".join(blocks(page, "sh")).replace("--backend cuda", "--backend cpu")
    # Little work proves as much about the options.
    assert shell(script.replace("compare sweep.toml", "compare sweep.toml --effort 0.01"))


def test_resuming_extending_and_a_job_array_give_one_result():
    scripts = [b for b in blocks("clusters.md", "sh") if not re.search("^(mpi|s)run", b, re.M)]
    resume, extend, task, merge = scripts
    shell(resume + extend.replace("1e7", "1") + "mv sweep.h5 extended.h5")
    Path("sweep.toml").write_text(SWEEP.replace("t_end = 0.25", "t_end = 1"))
    for index in range(2):
        shell(f"SLURM_ARRAY_TASK_ID={index}\n" + task.replace("/64", "/2"))
    shell(merge.replace("-of-64", "-of-2"))
    xr.testing.assert_equal(xr.load_dataset("sweep.h5"), xr.load_dataset("extended.h5"))


def test_a_result_is_read_as_shown():
    shell("kickdrift run sweep.toml")
    names = {}
    exec("".join(blocks("results.md", "python")), names)
    assert names["survivors"].sizes["member"] == 4
    assert names["megno"].dims == ("c.a", "c.e")


def test_the_run_file_takes_each_override():
    Path("planets.toml").write_text(blocks("run-file.md", "toml")[0])
    table = (ROOT / "docs/run-file.md").read_text().split("| Override | Effect |")[1]
    cells = "".join(re.findall(r"^\| (.*?) \|", table.split("\n\n")[0], re.M))
    overrides = re.findall("`(.*?)`", cells)
    assert len(overrides) > 5
    for override in overrides:
        rename = "--set body.b.name=K2-18.b" if "K2-18" in override else ""
        shell(f"kickdrift run planets.toml --dry-run {rename} --set {override}")


def test_each_scheme_family_is_built():
    for line in blocks("methods.md", "toml")[0].splitlines():
        Path("scheme.toml").write_text(SWEEP.replace("dt =", f"{line}, dt ="))
        assert "leapfrog" not in shell("kickdrift run scheme.toml --dry-run")


def test_tables_and_results_give_bodies():
    tables, changes, catalogue, restart = blocks("tables.md", "toml")
    Path("planets.csv").write_text("name,m,x,y,vx,vy\nSun,1,0,0,0,0\nJupiter,1e-3,5,0,0,0.008\n")
    Path("debris.dat").write_text("2 0 0 0 0 0.012 0\n")
    step = "integrate = { dt = 1, t_end = 1 }\n"
    Path("tables.toml").write_text(step + tables + changes)
    shell("kickdrift run tables.toml")
    assert xr.load_dataset("tables.h5").mass.shape == (50, 4)

    row = (ROOT / "tests/fuzz/seeds/body_table/mpcorb.txt").read_text()
    near = row.replace("99001", "99002").replace("2.5000000", "1.2000000")
    Path("MPCORB.DAT").write_text(row + near)
    Path("near.toml").write_text(step + catalogue)
    shell("kickdrift run near.toml")
    assert xr.load_dataset("near.h5").body.values.tolist() == ["Sun", "99002"]

    Path("again.toml").write_text(step + restart)
    shell(f"kickdrift run '{ROOT}/examples/megno-map.toml' --set integrate.t_end=0.04")
    shell("kickdrift run again.toml")
    assert xr.load_dataset("again.h5").source_member.values.tolist() == [4100, 4101]


@pytest.mark.parametrize(
    ("page", "folder"),
    [("cpp.md", "tests/consumer/project"), ("models.md", "examples/user-galaxy")],
)
def test_code_is_quoted_from_a_project_that_the_tests_build(page, folder):
    sources = "".join(file.read_text() for file in (ROOT / folder).iterdir() if file.is_file())
    code = [block for block in blocks(page, "cpp") if "{\n" in block]  # Not bare signatures.
    for block in [*code, blocks(page, "cmake")[0]]:
        assert block in sources


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.toml")), ids=lambda p: p.stem
)
def test_an_example_runs(example, tmp_path):
    short = ["--set", "integrate.max_steps=3", "--shard", "0/1", "--backend", "cpu"]
    subprocess.run([PROGRAM, "run", example, *short], check=True)
    assert len(list(tmp_path.glob("*.h5"))) == 1


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text().lower(), re.M)
                anchors = [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
                assert anchor in anchors, f"{page.name} links to {name}#{anchor}"

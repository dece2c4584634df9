"""The plugin as users install it, outside the checkout."""

import configparser
import json
import re
import shutil
import subprocess
import sys

import pytest

import headless
from gravimetry.plugin.provider import ALGORITHMS
from support.layers import column

OUTPUTS = {"OUTPUT": "s.gpkg", "GRID": "g.tif", "CONTOURS": "c.gpkg", "MAP": "m.pdf"}


def test_the_zip_is_what_the_plugin_repository_wants(archive):
    names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"gravimetry"}
    assert not [name for name in names if "test" in name or name.endswith(".pyc")]
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("gravimetry/metadata.txt").decode())
    about = dict(parser["general"])
    assert {"gravimetry/LICENSE", f"gravimetry/{about['icon']}"} <= set(names)
    assert about["author"] == "Gravimetry contributors"
    assert all(about[key] for key in ("name", "about", "version", "email", "repository", "tracker"))


def test_bandit_finds_nothing_in_the_zip(plugins):
    command = [
        sys.executable,
        "-m",
        "bandit",
        "--recursive",
        "--ignore-nosec",
        "--format=json",
        "--quiet",
        plugins,
    ]
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    assert report["results"] == report["errors"] == []
    assert report["metrics"]["_totals"]["loc"] > 10_000


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a commit, whether or not this checkout has a history."""
    folder = tmp_path_factory.mktemp("source") / "any name"
    shutil.copytree(
        headless.ROOT,
        folder,
        ignore=shutil.ignore_patterns(".git", ".venv*", ".*_cache", "dist", "out", "demo"),
    )
    for command in (
        "init -q",
        "add .",
        "-c user.name=test -c user.email=test@example.org commit -qm all",
    ):
        subprocess.run(["git", *command.split()], cwd=folder, check=True)
    return folder


def assert_mapped(folder):
    assert all((folder / name).stat().st_size > 10_000 for name in OUTPUTS.values())
    found, true = (column(folder / "s.gpkg", name) for name in ("bouguer_c", "body"))
    assert found == pytest.approx(true, abs=0.1)


@pytest.mark.parametrize("source", ["zip", "clone"])
def test_the_main_job_runs_from_a_profile(
    qgis_process, plugins, repository, survey, tmp_path, source
):
    if source == "clone":
        shutil.rmtree(plugins / "gravimetry")
        subprocess.run(["git", "clone", "-q", repository, plugins / "gravimetry"], check=True)
    qgis_process("bouguermap", **survey, **OUTPUTS)
    assert_mapped(tmp_path)


@pytest.mark.parametrize("source", ["folder", "git"])
def test_the_manuals_scripts_run_after_pip_install(
    environment, repository, survey, tmp_path, source
):
    python = tmp_path / "venv" / "bin" / "python"
    subprocess.run(
        [sys.executable, "-m", "venv", "--system-site-packages", python.parents[1]], check=True
    )
    target = "." if source == "folder" else f"git+{repository.as_uri()}"
    subprocess.run([python, "-m", "pip", "install", "-q", target], cwd=repository, check=True)
    manual = (headless.ROOT / "docs" / "scripting.md").read_text().partition("## With pip")[2]
    with_qgis, without = re.findall("```python\n(.*?)```", manual, re.DOTALL)
    job = f"processing.run('gravimetry:bouguermap', {survey | OUTPUTS!r})"
    offscreen = environment | {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(
        [python, "-c", with_qgis.replace("# Run algorithms here.", job)],
        env=offscreen,
        cwd=tmp_path,
        check=True,
    )
    assert_mapped(tmp_path)
    blocked = "import sys; sys.modules.update(qgis=None, osgeo=None, PyQt5=None)\n"
    printed = subprocess.check_output([python, "-c", blocked + without], cwd=tmp_path, text=True)
    assert float(printed) == pytest.approx(980_619.9203, abs=0.001)  # Moritz (1980)


def test_every_algorithm_runs_from_its_dialog_in_the_desktop(desktop, jobs, tmp_path):
    """It leaves a screenshot of each dialog and result in pytest's temporary folder."""
    seen = desktop("desktop_tour.py", TOUR_JOBS=json.dumps(jobs))
    traces = seen.pop("traces")
    assert seen.pop("left") == [] and traces["again"] == traces["at first"] != []
    assert "Execution completed" in seen.pop("again")
    assert seen.pop("models") == [5, 4, 4, 4]
    for log in seen.pop("batches").values():
        assert log.count("correctly executed") == 2, log
    assert len(list(tmp_path.glob("batch/estimatedensity-REPORT-?.html"))) == 2
    assert sorted(seen.pop("layouts")) == [
        "Complete Bouguer anomaly",
        "Complete Bouguer anomaly (2)",
    ]
    editor = seen.pop("editor")
    assert all(editor[step] for step in ("dragged", "undone", "reopened", "asked", "kept")), editor
    assert editor["misfit"][1] < editor["misfit"][0] / 4
    logs = seen.pop("others")
    assert {*logs, *seen} == {algorithm.ID for algorithm in ALGORITHMS}
    assert {name: run["renderers"] for name, run in seen.items()} == {
        "terraincorrection": ["graduatedSymbol"],
        "bougueranomaly": ["graduatedSymbol"],
        "grid": ["singlebandpseudocolor"],
        "contours": ["categorizedSymbol"],
        "bouguermap": [
            "categorizedSymbol",
            "nullSymbol",
            "categorizedSymbol",
            "singlebandpseudocolor",
        ],
    }
    for log in [*logs.values(), *(run["log"] for run in seen.values())]:
        assert "Execution completed" in log and "Traceback" not in log, log

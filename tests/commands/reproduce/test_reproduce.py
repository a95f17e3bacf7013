"""`predprey reproduce` on the book's sixth paper, as written and with faults put in."""

import json

import nbformat
import pytest

from predprey.commands.main import main
from predprey.commands.reproduce import select
from predprey.commands.reproduce.settings import changed_scenarios


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def reproduce(notebook, *options):
    return main(["reproduce", str(notebook), "--out", str(notebook.parent / "build"), *options])


@pytest.mark.slow
def test_following_the_chapter_adds_a_paper(sixth_paper, command, root):
    done = command("reproduce", "delayed.ipynb", "--out", "build", cwd=sixth_paper.parent)
    assert done.returncode == 0, done.stderr
    tally = "4 claims: 3 reproduced, 1 traced"
    assert tally in done.stdout
    assert tally in (root / "book" / "sixth-paper.md").read_text(encoding="utf-8")
    build = sixth_paper.parent / "build"
    assert (build / "figures/delayed/fig01.png").read_bytes().startswith(b"\x89PNG")
    claims = {claim["id"]: claim for claim in json.loads((build / "claims.json").read_bytes())}
    assert claims["threshold"]["replayed"] is None
    traced = claims["coefficient"]
    assert (traced["paper"], traced["printed"], traced["verdict"]) == (
        "delayed",
        "-2.000",
        "traced",
    )
    assert (traced["computed"], traced["replayed"]) == pytest.approx((-1, -2))


#: Each fault, with what is said of it. Those of a group do not disturb one another.
FAULTS = {
    "skipped": {
        "fig01 was never drawn": [("chapter.figure(fig, 1,", "chapter.figure(fig, 'ours',")],
        "'curve' was never checked": [("ledger.close()", ""), ("ledger.observation", "print")],
    },
    "excused": {
        "fig01: panel 2 is empty": [("pp.panels()", "pp.panels(1, 2)"), ("(ax,)", "(ax, _)")],
        "fig01: panel 1 is empty": [("pp.plot_phase(", "pp.leave_blank(ax, 'Gone.'); dict(a=")],
        "no scenario was": [
            ("ledger.close()", "ledger.changed = {'curve'}; ledger.observation('curve', '')")
        ],
    },
    "unknown": {
        "claim 'extra' is not in delayed.toml": [("ledger.close()", "ledger.number('extra', 1)")]
    },
    "dead": {"cell 6 (`import os; os._exit(1)`)": [("ledger.close()", "import os; os._exit(1)")]},
}


@pytest.mark.slow
@pytest.mark.parametrize("faults", FAULTS.values(), ids=FAULTS)
def test_each_fault_fails_the_run_and_is_named(sixth_paper, capsys, faults):
    for edits in faults.values():
        for old, new in edits:
            edit(sixth_paper, old, new)
    assert reproduce(sixth_paper) == 1
    errors = capsys.readouterr().err
    assert [message for message in faults if message not in errors] == []


@pytest.mark.slow
def test_notebooks_side_by_side_share_the_threads(tmp_path, monkeypatch):
    monkeypatch.setenv("PREDPREY_THREADS", "7")
    cell = nbformat.v4.new_code_cell("import os; assert os.environ['PREDPREY_THREADS'] == '3'")
    paths = [str(tmp_path / f"{name}.ipynb") for name in "ab"]
    for path in paths:
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path)
    assert main(["reproduce", *paths, "--jobs", "2", "--out", str(tmp_path / "out")]) == 0


@pytest.mark.slow
def test_a_failing_notebook_leaves_its_partial_output(sixth_paper, capsys):
    edit(sixth_paper, "fig, (ax,) = pp.panels()", "ratio = 1 / 0")
    assert reproduce(sixth_paper) == 1
    assert "cell 5 (`ratio = 1 / 0`) stopped: ZeroDivisionError" in capsys.readouterr().err
    build = sixth_paper.parent / "build"
    assert len(json.loads((build / "claims.json").read_bytes())) == 4
    assert "The eigenvector used" in (build / "notebooks/delayed.ipynb").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_cell_that_hangs_is_stopped_and_named(tmp_path, capsys):
    cells = [nbformat.v4.new_code_cell("import time\ntime.sleep(600)")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "slow.ipynb")
    assert reproduce(tmp_path / "slow.ipynb", "--timeout", "2") == 1
    assert "cell 1 (`import time`) stopped: it timed out" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("udin2024", "did you mean 'uddin2024'?"),
        ("absent.ipynb", "there is no notebook at"),
        ("broken.ipynb", "is not a Jupyter notebook"),
    ],
)
def test_bad_input_exits_2_with_one_line(tmp_path, monkeypatch, capsys, argument, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.ipynb").write_text("{")
    assert main(["reproduce", argument]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "build").exists()


def test_output_never_replaces_a_source_notebook(sixth_paper, capsys):
    mine = sixth_paper.parent / "build" / "notebooks" / sixth_paper.name
    mine.parent.mkdir(parents=True)
    mine.write_bytes(sixth_paper.read_bytes())
    assert reproduce(sixth_paper) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert mine.read_bytes() == sixth_paper.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("route", ["--set", "the parameters cell"])
def test_a_readers_value_makes_its_scenarios_claims_not_applicable(sixth_paper, capsys, route):
    if route != "--set":
        edit(sixth_paper, "2.1}}", "1.9}}")
    assert reproduce(sixth_paper, *["--set", "curve.r=19/10"] * (route == "--set")) == 0
    assert "at your values curve.r = 1.9" in capsys.readouterr().out
    build = sixth_paper.parent / "build"
    verdicts = [claim["verdict"] for claim in json.loads((build / "claims.json").read_bytes())]
    assert verdicts == ["reproduced", "reproduced", "traced", "not applicable"]
    assert "at $r = 1.9$" in (build / "notebooks/delayed.ipynb").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_book_is_not_built_from_a_readers_values(sixth_paper, monkeypatch, capsys):
    edit(sixth_paper, "2.1}}", "1.9}}")
    monkeypatch.setattr(select, "chapters", lambda: {"delayed": sixth_paper})
    assert main(["book", "--out", str(sixth_paper.parent / "build")]) == 2
    assert "curve.r = 1.9; put them back" in capsys.readouterr().err
    assert not (sixth_paper.parent / "build" / "html").exists()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("R=2", "no value named 'R'; did you mean 'r'?"),
        ("curv.r=2", "no scenario 'curv'; did you mean 'curve'?"),
        ("r", "write NAME=VALUE"),
        ("r=two", "not a finite number"),
        ("r=1e999", "beyond the limits"),
    ],
)
def test_a_bad_setting_exits_2_before_anything_runs(sixth_paper, capsys, setting, message):
    assert reproduce(sixth_paper, "--set", setting) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (sixth_paper.parent / "build").exists()


def test_a_setting_reaches_every_scenario_that_has_the_name_or_just_one(sixth_paper):
    edit(sixth_paper, "2.1}}", "2.1}, 'other': {'r': 1, 'beta': 1}, 'third': {'beta': 1}}")
    found = changed_scenarios(sixth_paper, ["r=3", "other.β=-1/2"])
    assert found == {"curve": {"r": 3}, "other": {"r": 3, "beta": -0.5}, "third": {"beta": 1}}

import csv
import io
import json
import os
import re
import shutil
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from html.parser import HTMLParser

import nbformat
import papermill
import pytest

from predprey import Model
from predprey.commands.analyze import paper, records, sections
from predprey.commands.analyze.document import Formula, Items, Table, maths, numbers, reference
from predprey.commands.analyze.mathml import mathml
from predprey.commands.analyze.study import carry_out
from predprey.commands.main import main

TITLE = "</title><script>x</script> '''+open('hit','w')+''' \"\"\" \\input{x} $x$ {{ 7*7 }} \\"
TITLE += " Hénon–Ørsted αβ 捕食 100% #1 a_b ^ ~ & < > | @BODY@ ⟦ ⟪orbit⟫"
HOSTILE = f"""
name = {json.dumps(TITLE)}
[map]
__import__ = "lambda*__import__*(1 - жертва/input)*(δ_é + 捕食率 - größe)"
"жертва" = "__import__"
[parameters]
lambda = 2.1
input = 1
"δ_é" = 1
"捕食率" = 2
"größe" = 2
[start]
__import__ = 0.3
"жертва" = 0.2
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    (folder / "model.toml").write_text(HOSTILE, encoding="utf-8")
    options = ["--vary", "lambda", "1.5", "2.3", "--vary", "input", "0.5", "2"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("predprey.commands.analyze.study.CHART_CELLS", (20, 15))
        options += ["--json", "--out", str(folder)]
        with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as told:
            assert main(["analyze", str(folder / "model.toml"), *options]) == 0
    (folder / "stdout").write_text(printed.getvalue())
    (folder / "stderr").write_text(told.getvalue(), encoding="utf-8")
    return folder


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


def test_the_report_holds_its_pictures_and_keeps_the_title_as_text(out):
    page = Page(out / "report.html")
    assert TITLE in page.texts and "script" not in dict(page.tags)
    links = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    assert all(link.startswith(("data:", "#")) for link in links)
    pictures = [link for link in links if link.startswith("data:image/png")]
    assert len(pictures) == len(list(out.glob("*.pdf")))


def test_every_part_is_finished_and_announced(out):
    assert (out / "stdout").read_text() == (out / "results.json").read_text()
    assert json.loads((out / "stdout").read_text())["failures"] == []
    progress = [line for line in (out / "stderr").read_text().splitlines() if line[:1] == "["]
    assert progress[-1] == f"[{len(progress)}/{len(sections.PARTS)}] methods"


def test_every_formula_of_the_report_is_typeset(out):
    page = Page(out / "report.html")
    assert "mfrac" in dict(page.tags) and "code" not in dict(page.tags)
    assert not [text for text in page.texts if re.search(r"\\|pt\]", text) and "hit" not in text]
    targets = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    assert {attributes["href"] for tag, attributes in page.tags if tag == "a"} <= targets


@pytest.fixture
def pdflatex(out, tmp_path):
    """Compile a file in a copy of the output, and give the log. Only CI insists on pdflatex."""
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no pdflatex on the PATH")
    folder = shutil.copytree(out, tmp_path / "tex")

    def run(name, text=None):
        if text:
            (folder / name).write_text(text, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
        done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
        return (folder / name).with_suffix(".log").read_text(errors="replace")

    return run


def test_the_paper_compiles_with_every_table_and_figure(out, pdflatex):
    log = [pdflatex("paper.tex") for _ in range(2)][-1]
    assert not [word for word in ("undefined", "Overfull", "Missing character") if word in log]
    assert all(figure.name in log for figure in out.glob("*.pdf"))
    assert all(f"{stem}.tex" in log for stem in ("fixed-points", "example-1", "regimes", "control"))
    text = (out / "paper.tex").read_text(encoding="utf-8")
    assert r"\begin{lemma}" in text and "Lemma 1" in Page(out / "report.html").texts
    assert r"H\'{e}non" in text and "% 捕食率 is written BuShiLu" in text


def test_each_table_compiles_without_a_package(out, pdflatex):
    tables = [path.name for path in out.glob("*.tex") if path.name != "paper.tex"]
    body = "".join(f"\\input{{{name}}}\\clearpage\n" for name in tables)
    log = pdflatex(
        "bare.tex", rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    assert len(tables) >= 7 and "Missing character" not in log


def test_any_letter_compiles_in_a_name(pdflatex):
    codes = [*range(0xC0, 0x250), *range(0x370, 0x460), *range(0x1EA0, 0x1F10), 0x9C7C, 0x1D465]
    names = [f"{chr(code)}_{chr(code)}x" for code in codes if chr(code).isalpha()]
    table = Table("all", "All", ["name", "text"], [[maths(name), name] for name in names])
    tabular = paper.Paper(Model.loads(HOSTILE), []).tabular(table)
    log = pdflatex(
        "all.tex", rf"\documentclass{{article}}\begin{{document}}{tabular}\end{{document}}"
    )
    assert "Missing character" not in log


def test_a_long_formula_is_broken_into_lines(pdflatex):
    terms = " + ".join(rf"a_{{{k}}}\,\exp\left(\frac{{x}}{{{k}}}\right)" for k in range(1, 30))
    text = paper.Paper(Model.loads(HOSTILE), [Formula(rf"y = \frac{{{terms}}}{{2}}")]).files()
    assert "Overfull" not in pdflatex("long.tex", text["paper.tex"])
    assert r"\frac{x}{29}\bigr)\bigr)/\bigl(2\bigr)" in text["paper.tex"]


def test_displays_are_joined_and_a_long_condition_can_break():
    terms = " + ".join(f"a_{{{k}}}" for k in range(30))
    blocks = ["Let", Formula("a,"), Formula("b."), "So", Items([rf"$\left({terms}\right) > 0$"])]
    text = paper.Paper(Model.loads(HOSTILE), blocks).files()["paper.tex"]
    assert "Let\n\\begin{gather*}\na, \\\\\nb.\n\\end{gather*}\nSo" in text
    assert r"a_{29}\bigr) > 0" in text


def test_a_short_condition_stays_on_one_line_of_the_page():
    assert "<wbr>" not in mathml(r"4 + 2\,\delta\,{T} + \delta^{2}\,{D} > 0")


def test_names_that_sound_alike_stay_apart():
    model = Model.loads('map = {"鱼" = "雨*鱼"}\nparameters = {"雨" = 2}\nstart = {"鱼" = 1}')
    tabular = paper.Paper(model, []).tabular(Table("t", "t", [maths("鱼"), maths("雨")], []))
    assert "U+9C7C" in tabular and "U+96E8" in tabular


def test_figures_are_pdf(out):
    stems = ["orbit-diagram-2", "lyapunov", "phase-portrait-1", "chart", "chart-curves"]
    stems += ["control-ogy", "controlled-hybrid", "controlled-feedback", "controlled-ogy"]
    for stem in stems:
        assert (out / f"{stem}.pdf").read_bytes().startswith(b"%PDF")


def test_csv_has_the_digits_of_the_json(out):
    (point,) = json.loads((out / "results.json").read_text())["bifurcations"]
    with (out / "bifurcations.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert float(row["coefficient"]) == point["coefficient"] == pytest.approx(-1)
    assert float(row["state.жертва"]) == point["state"]["жертва"]


def test_csv_guards_text_that_looks_like_a_formula():
    assert records._csv([{"a": "=1+1", "b": -1.5}]).split() == ["a,b", "'=1+1,-1.5"]


def test_latex_keeps_text_as_text():
    table = Table("t", "a\nb", [maths("input_1"), "c"], [[numbers(-2e-7), r"\x{%}_"]])
    lines = paper.Paper(Model.loads(HOSTILE), []).tabular(table).splitlines()
    assert lines[0] == "% a b."
    assert r"$\mathrm{input}_{1}$ & c \\" in lines
    assert r"$-2 \times 10^{-7}$ & \textbackslash{}x\{\%\}\_ \\" in lines


def test_an_edited_notebook_is_left_alone(out, analyze, tmp_path):
    copy = shutil.copytree(out, tmp_path / "copy")
    (copy / "analysis.ipynb").write_text("my work")
    status, _, err = analyze(out / "model.toml", "--out", copy)
    assert status == 2 and "analysis.ipynb" in err
    assert (copy / "analysis.ipynb").read_text() == "my work"


def test_a_second_run_replaces_the_first_even_if_the_orbit_escapes_and_a_part_fails(
    out, analyze, model_file, monkeypatch
):
    def fails(study):
        yield f"Begun, for {reference('unwritten')}."
        raise ArithmeticError("no $luck")

    monkeypatch.setattr(sections, "PARTS", [("doomed", fails, 0), *sections.PARTS])
    path = model_file("x = 2*x + 1", "", "x = 1")
    copy = shutil.copytree(out, path.parent / "copy")
    status, _, err = analyze(path, "--out", copy)
    message = "The part on the doomed could not be finished: no luck."
    assert status == 0 and message in err and message in (copy / "paper.tex").read_text()
    assert {"escaped", message, "Methods and limits"} <= set(Page(copy / "report.html").texts)
    failures = json.loads((copy / "results.json").read_text())["failures"]
    assert failures == [{"part": "doomed", "reason": "no luck"}]
    assert not (copy / "chart.pdf").exists()
    assert (copy / "model.toml").read_text(encoding="utf-8") == HOSTILE


@pytest.mark.slow
def test_the_notebook_runs_alone_and_takes_names_as_data(out, tmp_path):
    notebook = nbformat.read(out / "analysis.ipynb", 4)
    nbformat.validate(notebook)
    expected = Model.loads(HOSTILE).dumps()
    checks = f"assert model.dumps() == {expected!r}\nassert abs(found[0].value - 2) < 1e-9"
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    nbformat.write(notebook, tmp_path / "in.ipynb")
    options = {"cwd": tmp_path, "progress_bar": False, "execution_timeout": 300}
    ran = papermill.execute_notebook(tmp_path / "in.ipynb", None, {"batch": True}, **options)
    outputs = [output for cell in ran.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert [path.name for path in tmp_path.iterdir()] == ["in.ipynb"]


@pytest.mark.slow
def test_the_report_fits_a_phone_and_makes_no_request(out, tab, listen):
    tab.set_viewport_size({"width": 390, "height": 800})
    requests = []
    listen("request", lambda request: requests.append(request.url))
    tab.goto((out / "report.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [tab.url]
    assert tab.evaluate("document.documentElement.scrollWidth") == 390
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_the_tables_say_where_there_is_no_derivative(model_file, analyze):
    path = model_file("x = 3*sqrt(x)", "", "x = 1")
    sheets = records.as_csv(carry_out(Model.load(path), []), {})
    for text in (analyze(path)[1], sheets["fixed-points"]):
        assert "no derivative" in text and "non-hyperbolic" not in text

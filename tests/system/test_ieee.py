"""The tables in the class of IEEE's journals."""

import subprocess

import pytest
from pylatexenc.latexencode import get_builtin_uni2latex_dict

from jc5a import bench
from jc5a.bench.analysis.label_text import _allowed_commands, _fault
from jc5a.bench.report.formats import latex_text
from tests.bench.made import store_run

pytestmark = pytest.mark.system
LABELS = {
    "jc5a": "Proposed (\u03b1=1, \u0394\u22642\u00d710\u2074)",
    "su": r"\input{other} $\theta_{\max} = \frac{\pi}{2} \times \hat{V}^2 é$ & 5\$",
    "Mine": "[Mine] 50% #1",
}


def compile_paper(folder, body, preamble=""):
    """The log of a paper with this body. By default, it uses no package."""
    text = rf"\documentclass[journal]{{IEEEtran}}{preamble}"
    text += f"\\begin{{document}}\n{body}\n\\end{{document}}"
    (folder / "paper.tex").write_text(text, encoding="ascii")
    words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.parametrize("math", ["false", "true"])
def test_every_table_compiles(tmp_path, math):
    costs_s = {"jc5a": lambda isds: isds, "su": 16, "Mine": 12}
    store_run(tmp_path / "run", costs_s, {"scenario.isds": [10, 20]}, seeds=5)
    labels = (f"labels.{name}={label}" for name, label in LABELS.items())
    settings = ("metrics=cost,paired", f"math={math}", f"out={tmp_path}")
    tables = sorted(bench.redraw(tmp_path / "run", *labels, *settings).glob("tables/*.tex"))
    assert len(tables) == 7
    assert not any("[U+" in path.read_text() for path in tables)
    floats = (
        rf"\begin{{table*}}\caption{{A}}\centering\input{{tables/{path.name}}}\end{{table*}}"
        for path in tables
    )
    # There is no file `other`, so LaTeX would stop if the label's \input ran.
    compile_paper(tmp_path, "Text.\n" + "\n".join(floats))


def test_a_short_table_fits_into_one_column(tmp_path):
    costs_s = {"jc5a": lambda isds: isds, "su": 16}
    store_run(tmp_path / "run", costs_s, {"scenario.isds": [10, 20, 30, 40, 50]})
    bench.redraw(tmp_path / "run", "metrics=cost", "bars=none", "columns=cost,paired_cost,late")
    body = "".join(
        rf"\begin{{table}}\centering\input{{run/tables/made_{name}}}\end{{table}}"
        for name in ("sweep_cost", "ranking")
    )
    assert "Overfull" not in compile_paper(tmp_path, f"Text.{body}")


def test_every_table_fits_across_the_page(tmp_path):
    store_run(tmp_path / "run", {"jc5a": 1.1, "su": 16, "Mine": 12}, {"scenario.isds": [10, 20]}, 5)
    settings = (r"labels.jc5a=Proposed ($\theta_{\max}=1$)", "math=true", f"out={tmp_path}")
    tables = bench.redraw(tmp_path / "run", *settings).glob("tables/*.tex")
    body = "".join(
        rf"\begin{{table*}}\centering\input{{tables/{path.name}}}\end{{table*}}" for path in tables
    )
    assert "Overfull" not in compile_paper(tmp_path, f"Text.{body}")


def test_every_character_of_the_library_compiles(tmp_path):
    lines = (latex_text(f"a{chr(code) * 2}b") for code in get_builtin_uni2latex_dict())
    compile_paper(tmp_path, "\n\n".join(lines))
    assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")


def test_every_command_that_a_label_may_use_compiles(tmp_path):
    formulas = (f"${command} {{a}}{{b}}$" for command in sorted(_allowed_commands()))
    accepted = [formula for formula in formulas if not _fault(formula)]
    assert len(accepted) > 300
    compile_paper(tmp_path, "\n".join(accepted), r"\usepackage{amsmath,amssymb}")

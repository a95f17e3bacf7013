"""Odd model files of format 1 open with the equations that release 0.1.0 read from them.

Each resembles a feature of format 2, or something that the reader now refuses.
"""

import pytest
import sympy as sp

import predprey as pp


@pytest.fixture(params=["", "format = 1\n"], ids=["no format", "format 1"])
def load(request, tmp_path):
    def load(formula="x", *, variable="y", parameter="r", top="", encoding="utf-8"):
        text = (
            f'{request.param}{top}\n[map]\nx = {formula}\n"{variable}" = "x"\n'
            f'[parameters]\n"{parameter}" = 2\n[start]\nx = 0.5\n"{variable}" = 3\n'
        )
        (tmp_path / "odd.toml").write_text(text, encoding=encoding)
        return pp.Model.load(tmp_path / "odd.toml")

    return load


@pytest.mark.parametrize("role", ["variable", "parameter"])
def test_a_name_of_format_2_is_an_ordinary_name_where_the_file_defines_it(load, role):
    for name in ["n", "t", "k", "x_n", "x_", "x_lag1", "xₙ", "period", "states", "let", "sum"]:
        model = load(f'"x*({name}-1) + x*[{name}+1] + {name}-1"', **{role: name})
        x, own = sp.symbols(["x", name], real=True)
        assert model.dimension == 2
        assert model.formulas[0] == x * (own - 1) + x * (own + 1) + own - 1


@pytest.mark.parametrize("call", ["gamma[4]", "gamma[2*n]", "gamma[n+2]", "gamma(n+2)"])
def test_a_function_is_called_though_a_variable_has_its_name(load, call):
    assert load(f'"gamma*{call}"', variable="γ", parameter="n").step().tolist() == [18, 0.5]


def test_the_limit_on_a_formula_counts_its_characters_as_typed(load):
    name = "a" * 63
    formula = "+".join([f"{name}²"] * 307)
    assert load(f'"{formula}"', variable=name).step()[0] == 307 * 9


@pytest.mark.parametrize(("formula", "value"), [("1–x–y", -2.5), ("r•x•y", 3), ("r×y–x–r", 3.5)])
def test_signs_in_windows_1252_are_not_taken_for_japanese(load, formula, value):
    assert load(f'"{formula}"', encoding="cp1252").step()[0] == value


def test_names_in_windows_1252_are_not_taken_for_another_alphabet(load):
    model = load('"µé*x"', parameter="µé", top='name = "Šašek’s–Ann’s"', encoding="cp1252")
    assert (model.name, dict(model.parameters)) == ("Šašek’s–Ann’s", {"µé": 2})


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("“Model #1”", "Model #1"),
        ("«Model #1» # the first", "Model #1"),
        ("‘Model’ # it’s", "Model"),
        ('"""\n```\na b\n```\n"""', "``` a b ```"),
    ],
)
def test_a_title_is_read_whole(load, typed, title):
    assert load("r*x", top=f"name = {typed}").name == title

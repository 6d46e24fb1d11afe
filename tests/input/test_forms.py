"""The forms, run by Streamlit without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from hsviz.experiment.model import validate
from hsviz.experiment.runs import Experiment
from hsviz.ui.frame import browser
from hsviz.ui.frame.session import Page


@pytest.fixture(autouse=True)
def _without_the_menu(monkeypatch):
    """It is drawn by the browser."""
    monkeypatch.setattr(browser, "mount", lambda *_, **__: None)


def script():
    import streamlit as st

    from hsviz.ui.forms.form import Form
    from hsviz.ui.forms.problem import problem_form

    class Folding(Form):  # AppTest cannot open an expander
        def section(self, name, label, draw, closed):
            return draw() if st.session_state.unfolded else closed

    form, page = Folding("test"), st.session_state.page
    settings = {"problem": problem_form(form.group("problem"), page.document.problem)}
    form.apply(page, settings | {"ni": form.whole("ni", "NI", page.document.ni)})


class Screen:
    def __init__(self, **problem):
        self.page = Page(validate(Experiment, {"problem": problem}))
        self.app = AppTest.from_function(script, default_timeout=60)
        self.app.session_state.page = self.page
        self.run()

    def run(self, unfolded=False):
        self.app.session_state.unfolded = unfolded
        assert not self.app.run().exception

    def type(self, label, text, unfolded=False):
        self.run(unfolded)
        fields = [*self.app.text_input, *self.app.text_area]
        next(field for field in fields if field.label == label).set_value(text)
        self.run(unfolded)
        return self.page.document


def test_a_whole_number_field_reads_its_text_or_says_why_not():
    screen = Screen(name="sphere")
    assert screen.type("NI", "5e4").ni == 50_000
    assert screen.type("Dimension", "1e1").problem.dim == 10
    assert screen.type("NI", "10.000").ni == 50_000
    assert "could mean 10000 or 10" in screen.page.refusal and screen.app.error


def test_a_chosen_goal_outlasts_an_edit_of_the_formula():
    assert Screen(formula="x", maximize=True).type("Formula", "2x").problem.maximize


@pytest.mark.parametrize("unfolded", [False, True])
def test_a_known_optimum_lasts_as_long_as_its_formula(unfolded):
    screen = Screen(formula="x^2 + 0.5")
    assert screen.type("Known optimum", "0,5", unfolded=True).problem.optimum == 0.5
    assert screen.type("NI", "9", unfolded).problem.optimum == 0.5
    assert screen.type("Formula", "x^2 + 3", unfolded).problem.optimum is None
    assert screen.app.toast


def test_equal_bounds_fix_a_variable():
    screen = Screen(formula="x", bounds="0:1")
    assert screen.type("Lower bound", "1", unfolded=True).problem.bounds == ("1:1",)


def test_a_doubtful_list_keeps_its_caution():
    screen = Screen(formula="x", bounds="{1, 2}")
    screen.type("Allowed values", "0,5, 1,5", unfolded=True)
    for unfolded in (False, True):
        screen.run(unfolded)
        assert "decimal comma" in screen.page.document.problem.build().cautions[0]


def test_a_bbob_function_has_an_instance():
    assert Screen(name="bbob-1").type("Instance", "3", unfolded=True).problem.instance == 3


@pytest.mark.parametrize("unfolded", [False, True])
def test_the_goal_follows_the_formulas_first_word(unfolded):
    screen = Screen(formula="x^2")
    assert screen.type("Formula", "Maximise x", unfolded).problem.build().maximize
    assert not screen.type("Formula", "x + 1", unfolded).problem.build().maximize

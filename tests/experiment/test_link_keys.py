import pytest

from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.view import View
from hsviz.studies.documents import KINDS


@pytest.mark.parametrize("model", [*KINDS.values(), ProblemSpec, Setup])
def test_no_view_takes_a_settings_key_in_a_link(model):
    assert not View.model_fields.keys() & model.model_fields.keys()

"""A study's finished runs outlive the program, for as long as they are still true."""

import numpy as np
import pytest

import hsviz
from hsviz.experiment.model import validate
from hsviz.own import library
from hsviz.runs.jobs import Watch, jobs_for, jobs_of
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.runner import Runner
from hsviz.studies.stored_runs import StoredRuns


def study_of(problem="spring", runs=3):
    problem = {"name": problem} if isinstance(problem, str) else {"own": problem}
    setups = [{"variant": "hs"}, {"variant": "de"}]
    settings = {"problems": [problem], "setups": setups, "evaluations": 60, "runs": runs}
    return validate(Comparison, settings)


def store(folder, study, jobs=None):
    stored = StoredRuns(folder, study)
    runner = Runner(jobs or jobs_of(study), workers=1, cache=stored)
    runner.run()
    stored.flush()
    return runner.outcomes


def test_runs_are_read_back_exactly(tmp_path):
    study = study_of()
    jobs = [*jobs_of(study), *jobs_for(study.cells()[:1], range(1), Watch(range(5), True))]
    outcomes = store(tmp_path, study, jobs)
    found = StoredRuns(tmp_path, study).find(jobs)
    assert len(found) == 7
    np.testing.assert_equal([found[job] for job in jobs], [outcomes[job] for job in jobs])
    assert StoredRuns(tmp_path, study_of(runs=4)).found == 0


def test_a_line_that_was_cut_off_costs_only_its_own_runs(tmp_path):
    jobs = jobs_of(study := study_of())
    store(tmp_path, study, jobs[:2])
    store(tmp_path, study, jobs[:3])
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:-100])
    assert StoredRuns(tmp_path, study).found == 2
    store(tmp_path, study)
    stored = StoredRuns(tmp_path, study)
    assert stored.found == 6
    stored.discard()
    assert not path.exists()


def test_other_data_behind_the_same_function_start_afresh(tmp_path):
    def study(offset):
        return study_of(hsviz.problem(lambda x: x[0] + offset, [(0, 1)], name="p"))

    store(tmp_path, study(1))
    assert StoredRuns(tmp_path, study(1)).found == 6
    assert StoredRuns(tmp_path, study(2)).found == 0


@pytest.mark.parametrize("edited", ["own.py", "k.csv"])
def test_a_noisy_study_goes_on_until_one_of_its_files_is_edited(tmp_path, edited):
    (tmp_path / "k.csv").write_text("1")
    (tmp_path / "own.py").write_text(
        "import hsviz, pathlib, random\nTABLE = pathlib.Path(__file__).with_name('k.csv')\n"
        "hsviz.problem(lambda x: random.random() + int(TABLE.read_text()), (0, 1), name='p')\n"
    )
    library.load([tmp_path / "own.py"])
    store(tmp_path, study_of("p"))
    assert StoredRuns(tmp_path, study_of("p")).found == 6
    with (tmp_path / edited).open("a") as file:
        file.write("0")
    assert StoredRuns(tmp_path, study_of("p")).found == 0

"""A teacher's lesson that is quick to compute."""

import tomllib
from itertools import product

from hsviz.experiment.model import validate
from hsviz.lessons.lesson import Lesson
from hsviz.studies.runner import outcomes_of

TOML = r"""
title = 'Mine <b>& yours</b>'
link = "problem=himmelblau&algorithm=hs&hms=4&ni=60"
text = 'Steps of $\frac{bw}{2}$ <script>alert(1)</script> ![far](https://example.org/a.png)'
question = 'Is HMCR = 1 best?'
choices = ['Surely', 'Hardly']
correct = 2
answer = 'It gets stuck.'
asks = { HMCR = "1" }
seeds = 10

[[controls]]
label = "HMCR"
options = { "0.9" = "", "1" = "hmcr=1", "0.5" = "hmcr=0.5" }
"""


def lesson(**changes):
    return validate(Lesson, tomllib.loads(TOML) | changes)


def measure(plan):
    return plan.measure(outcomes_of(plan.jobs, workers=1))


def mixes(lesson):
    return list(product(*(control.options for control in lesson.controls)))

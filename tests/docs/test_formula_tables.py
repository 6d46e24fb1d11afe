import re

import pytest

import hsviz
from tests.docs.manual import table_after


def test_the_formulas_are_read_or_refused_as_stated():
    for _, examples in table_after("formulas.md", "## What is read"):
        for example in re.findall("`(.+?)`", examples.replace("\\|", "|")):
            assert hsviz.formula(example, "-5:5").latex[0]
    for refused, _, instead in table_after("formulas.md", "## What is refused"):
        assert hsviz.formula(instead.strip("`"), "-5:5").latex[0]
        with pytest.raises(hsviz.InputError, match="At character"):
            hsviz.formula(refused.strip("`"), "-5:5")

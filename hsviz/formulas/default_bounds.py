"""The bounds that version 1 gave a variable without any."""

from hsviz.problems.variables import Variable

USUAL = Variable(-5, 5)

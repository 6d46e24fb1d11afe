from enum import Flag, auto


class Doubt(Flag):
    NONE = 0
    NOISE = auto()
    TRUTH_VALUES = auto()

"""Harmony searches as students write them: correct ones, and one slip each."""

LISTS = """
import math, random

def harmony_search(f, low, high, hms, hmcr, par, bw, ni):
    n, low, high = len(low), list(map(float, low)), list(map(float, high))
    memory = [[random.uniform(low[k], high[k]) for k in range(n)] for _ in range(hms)]
    values = [f(m) for m in memory]
    for gn in range(1, ni + 1):
        p, b = par, bw
        x = [0.0] * n
        for j in range(n):
            if random.random() < hmcr:
                x[j] = memory[random.randrange(hms)][j]
                if random.random() < p:
                    x[j] += b * random.uniform(-1, 1)
            else:
                x[j] = random.uniform(low[j], high[j])
            x[j] = min(max(x[j], low[j]), high[j])
        value = f(x)
        worst = values.index(max(values))
        if value < values[worst]:
            memory[worst], values[worst] = x, value
    return memory[values.index(min(values))]
"""
ARRAYS = """
import math
import numpy as np

def harmony_search(f, low, high, hms, hmcr, par, bw, ni):
    rng, n = np.random.default_rng(SEED), len(low)
    memory = rng.uniform(low, high, (hms, n))
    values = np.apply_along_axis(f, 1, memory)
    for gn in range(ni):
        p, b = par, bw
        member, r, s, u, v = rng.random((5, n))
        x = memory[(member * hms).astype(int), np.arange(n)] + (s < p) * b * (2 * u - 1)
        x = np.clip(np.where(r < hmcr, x, low + v * (high - low)), low, high)
        if (value := f(x)) <= values.max():
            memory[values.argmax()] = x
            values[values.argmax()] = value
    return memory[values.argmin()], values.min()
"""
RATES = "p, b = par, bw"
PAR = "par[0] + (par[1] - par[0]) * gn / ni"
BW = "bw[0] * math.exp(math.log(bw[1] / bw[0]) * gn / ni)"
CLIP = "x[j] = min(max(x[j], low[j]), high[j])"
STEP = "x[j] += b * random.uniform(-1, 1)"
NEW = "x = [0.0] * n"
DRAW = "x[j] = random.uniform(low[j], high[j])"
MEMBER = "random.randrange(hms)"
WORST = "worst = values.index(max(values))"
BETTER = "value < values[worst]"
STORE = "memory[worst], values[worst] = x, value"
BEST = "memory[values.index(min(values))]"
SORT = "values, memory = map(list, zip(*sorted(zip(values, memory))))"


def edited(*changes, source=LISTS):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in source, old
        source = source.replace(old, new)
    return source


def for_variant(source, variant):
    return source.replace(RATES, f"p, b = {PAR}, {BW}") if variant == "ihs" else source


CORRECT = {
    "lists": LISTS,
    "arrays": ARRAYS,
    "reflecting": edited(CLIP, "x[j] = min(max(x[j], 2 * low[j] - x[j]), 2 * high[j] - x[j])"),
    "a new value": edited(CLIP, f"if not low[j] <= x[j] <= high[j]: {DRAW}"),
    "a new step": edited(
        STEP, "x[j] = random.uniform(max(low[j], x[j] - b), min(high[j], x[j] + b))"
    ),
    "a new harmony": edited(
        "        member, r", "        while True:\n            member, r",
        "        x = memory", "            x = memory",
        "        x = np.clip(np.where(r < hmcr, x, low + v * (high - low)), low, high)",
        "            x = np.where(r < hmcr, x, low + v * (high - low))\n"
        "            if ((low <= x) & (x <= high)).all(): break",
        source=ARRAYS,
    ),
    "plus or minus": edited(STEP, "x[j] += random.choice([-1, 1]) * random.random() * b"),
    "or equal": edited(BETTER, "value <= values[worst]", BEST, f"min(values), {BEST}"),
    "sorted": edited(WORST, f"{SORT}; worst = -1", BEST, f"dict(x={BEST}, f=min(values))"),
    "one buffer": edited(NEW, "x = x if gn > 1 else [0] * n", "= x, value", "= x[:], value"),
    "f again": edited(WORST, f"values = [f(m) for m in memory]; {WORST}", "x, value", "x, f(x)"),
    "f late": edited(
        "values = [f(m) for m in memory]", "",
        WORST, f"values = [f(m) for m in memory]; {WORST}",
    ),
}  # fmt: skip

# The topic of the one finding that each must get.
SLIPS = {
    "one row five times": ("first memory", edited("] for _ in range(hms)]", "]] * hms")),
    "a member short": ("first memory", edited("hms)", "hms - 1)")),
    "ten members": ("first memory", edited("hms)", "10)")),
    "starts in 0 to 1": ("first memory", edited("uniform(low[k], high[k])", "random()")),
    "HMCR turned": ("HMCR", edited("< hmcr", "> hmcr")),
    "HMCR fixed": ("HMCR", edited("< hmcr", "< 0.9")),
    "PAR turned": ("PAR", edited("< p:", "> p:")),
    "one number for both": (
        "PAR", edited("random.random() < hmcr", "(r := random.random()) < hmcr",
                      "random.random() < p", "r < p"),
    ),
    "never the last": ("choice of member", edited(MEMBER, "random.randrange(hms - 1)")),
    "always the best": ("choice of member", edited(MEMBER, "values.index(min(values))")),
    "another variable": ("choice of member", edited("hms)][j]", "hms)][random.randrange(n)]")),
    "one member for all": ("independence", edited(MEMBER, "i", NEW, f"{NEW}; i = {MEMBER}")),
    "one HMCR draw": (
        "independence", edited("random.random() < hmcr", "r < hmcr",
                               NEW, f"{NEW}; r = random.random()"),
    ),
    "one step for all": ("independence", edited("2 * u - 1", "2 * u[0] - 1", source=ARRAYS)),
    "only upwards": ("step sign", edited("uniform(-1, 1)", "random()")),
    "half steps": ("step size", edited("uniform(-1, 1)", "uniform(-0.5, 0.5)")),
    "whole steps": ("step size", edited("uniform(-1, 1)", "choice([-1, 1])")),
    "normal steps": ("step size", edited("uniform(-1, 1)", "gauss(0, 1)")),
    "random from 0": ("random values", edited(DRAW, "x[j] = random.random() * high[j]")),
    "the first bounds": ("random values", edited("(low[j], high[j])", "(low[0], high[0])")),
    "no clipping": ("bounds", edited(CLIP, "")),
    "clips one side": ("bounds", edited(CLIP, "x[j] = min(x[j], high[j])")),
    "always replaces": ("replacement", edited(BETTER, "True")),
    "never replaces": ("replacement", edited(BETTER, "False")),
    "must beat the best": ("replacement", edited(BETTER, "value < min(values)")),
    "replaces any": ("replacement", edited(WORST, f"worst = {MEMBER}")),
    "forgets the value": ("replacement", edited(STORE, "memory[worst] = x")),
    "an old worst": (
        "replacement", edited(BETTER, "value < bar", "in memory]", "in memory]; bar = max(values)"),
    ),
    "maximises": ("replacement", edited("max(values)", "min(values)", "value <", "value >")),
    "no copy": ("edited in place", edited(NEW, f"x = memory[{MEMBER}]")),
    "steps the member": (
        "edited in place", edited(f"= memory[{MEMBER}][j]", f"= (m := memory[{MEMBER}])[j]",
                                  STEP, f"{STEP}; m[j] = x[j]"),
    ),
    "stores its buffer": ("edited in place", edited(NEW, "x = x if gn > 1 else [0] * n")),
    "one too few": ("count", edited("ni + 1", "ni")),
    "never stops": ("count", edited("for gn in range(1, ni + 1)", "while gn := 1")),
    "returns the first": ("returned best", edited(BEST, "memory[0]")),
    "returns the last": ("returned best", edited(BEST, "x")),
    "returns nothing": ("returned best", edited(BEST, "None")),
}  # fmt: skip
IHS_SLIPS = {
    "PAR stays": ("PAR schedule", edited(RATES, f"p, b = par[0], {BW}")),
    "PAR falls": ("PAR schedule", edited(RATES, f"p, b = sum(par) - ({PAR}), {BW}")),
    "bw stays": ("bw schedule", edited(RATES, f"p, b = {PAR}, bw[0]")),
    "bw is a line": ("bw schedule", edited(RATES, f"p, b = {PAR}, {PAR.replace('par', 'bw')}")),
    "bw rises": ("bw schedule", edited(RATES, f"p, b = {PAR}, bw[0] * bw[1] / ({BW})")),
}

"""The rules of hsviz/rules.py, run one generation at a time on the engine's random numbers."""

import math

import numpy as np

from hsviz import State, rules
from hsviz.core.improvisation import AMOUNT, HMCR, PAR, PICK, Purpose, Streams

RULES = {"hs": rules.hs, "ihs": rules.ihs, "ghs": rules.ghs, "sghs": rules.sghs}
RULES |= {"ighs1": rules.ighs, "ighs2": rules.ighs, "edmhs": rules.edmhs}


class Replay:
    """Stands in for a rule's `rng`, and answers each question with the engine's draw for it.

    For each variable, a rule asks for one `random()`, and for a second if that was below HMCR.
    """

    def __init__(self, n, hms, ni, seed):
        self.first = Streams([seed], Purpose.MEMORY).uniform(hms, n)[AMOUNT, 0]
        draws = Streams([seed], Purpose.IMPROVISATION).uniform(ni, n)[:, 0]
        self._variables = iter(draws.reshape(4, -1).T)
        noise = np.array(Streams([seed], Purpose.RATES).normal_pairs(ni))[:, 0]
        self._noise = iter(noise.T.ravel())
        self.hmcr, self.considered, self._par_is_next = None, False, False
        self.place_of_slot = list(range(hms))  # the engine picks a member by slot, not by rank
        self.asked = []  # the draws of each variable so far

    def random(self):
        if self._par_is_next:
            self._par_is_next = False
            return self.asked[-1][PAR]
        self.asked.append(next(self._variables))
        self._picks = 0
        self._par_is_next = self.considered = self.asked[-1][HMCR] < self.hmcr
        return self.asked[-1][HMCR]

    def integers(self, count):
        self._picks += 1
        chosen = int(self.asked[-1][PICK] * count)
        return self.place_of_slot[chosen] if self._picks == 1 else chosen  # a member, then GHS's k

    def uniform(self, low, high, size=None):
        if size:
            return low + self.first * (high - low)
        blends = self.considered and (low, high) == (0, 1)
        return low + self.asked[-1][PICK if blends else AMOUNT] * (high - low)

    def normal(self, mean, deviation):
        return mean + deviation * next(self._noise)

    def in_slot_order(self, name):
        """The rule, for a loop that keeps no slots: a newcomer has that of the member that left."""
        slots = []

        def rule(state, rng):
            now = [tuple(member) for member in state.memory]
            if not slots:
                slots.extend(map(tuple, self.uniform(state.low, state.high, True)))
            staying = list(now)
            left = [k for k, x in enumerate(slots) if x not in staying or staying.remove(x)]
            for slot, newcomer in zip(left, staying, strict=True):
                slots[slot] = newcomer
            self.place_of_slot = [now.index(member) for member in slots]
            return RULES[name](state, rng)

        return rule


def allowed_values(variable):
    if variable.values:
        return list(variable.values)
    first, last = variable.multiples()
    return [float(k * variable.exact_step()) for k in range(first, last + 1)]


def plain_run(problem, algorithm, ni, seed):
    """Yields (candidate, accepted, memory best first) for each generation."""
    name, hms, n = algorithm.name, algorithm.hms, problem.dim
    low, high = np.array(problem.bounds).T
    allowed = {j: allowed_values(v) for j, v in enumerate(problem.variables) if v.discrete}

    def discrete(j, value, draws, hmcr, par):
        """Uniform among the allowed values, and a step goes to a neighbour."""
        values = allowed[j]
        if draws[HMCR] >= hmcr:
            return values[int(draws[AMOUNT] * len(values))]
        k, pitched = int(np.argmin(np.abs(np.array(values) - value))), draws[PAR] < par
        if name != "ghs" and pitched != (name == "sghs"):
            k += 1 if draws[AMOUNT] >= 0.5 else -1
        return values[min(max(k, 0), len(values) - 1)]

    def key(x):
        value, constraints = problem.evaluate(np.array([x]))
        cost, violation = problem.sign * float(value[0]), 0.0
        if constraints is not None:
            violation = sum(
                max(g, 0) / s for g, s in zip(constraints[0], problem.scales, strict=True)
            )
        if math.isnan(cost) or math.isnan(violation):
            return (3, 0)
        if math.isinf(cost) or math.isinf(violation):
            return (2, 0)
        if algorithm.penalty is not None:
            return (0, cost + algorithm.penalty * violation)
        return (1, violation) if violation > 0 else (0, cost)

    rng = Replay(n, hms, ni, seed)
    memory = rng.uniform(low, high, (hms, n)).tolist()
    for member, draws in zip(memory, rng.first, strict=True):
        for j, values in allowed.items():
            member[j] = values[int(draws[j] * len(values))]
    keys = [key(x) for x in memory]
    means, successes = [algorithm.hmcr, algorithm.par.levels[0].amount], []

    def ranked():
        return sorted(range(hms), key=keys.__getitem__)

    for gn in range(1, ni + 1):
        progress = np.array([gn / ni])
        hmcr, par = algorithm.hmcr, algorithm.par.curve()(progress).item()
        if name == "sghs":
            hmcr, par = rules.sghs_rates(*means, rng)
        bw = algorithm.bw.curve(high - low)(progress)[0] if algorithm.bw else np.zeros(n)
        bw[list(allowed)] = 0
        order = ranked()
        rng.hmcr, rng.place_of_slot = hmcr, np.argsort(order)
        state = State(np.array(memory)[order], None, gn, ni, hmcr, par, bw, low, high)
        candidate = np.clip(RULES[name](state, rng), low, high).tolist()
        for j in allowed:
            candidate[j] = discrete(j, candidate[j], rng.asked[j - n], hmcr, par)
        crowded = memory.count(candidate) >= (algorithm.max_copies or math.inf)
        accepted = key(candidate) < keys[order[-1]] and not crowded
        if accepted:
            memory[order[-1]], keys[order[-1]] = candidate, key(candidate)
            successes.append((hmcr, par))
        if gn % 100 == 0 and successes:
            means, successes = np.mean(successes, axis=0), []
        yield candidate, accepted, [memory[slot] for slot in ranked()]

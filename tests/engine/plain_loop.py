"""Harmony search written the slow, obvious way. It shares only the draws with the engine."""

import math

import numpy as np

from hsviz.engine.draws import Purpose, Streams


def allowed_values(variable):
    if variable.values:
        return list(variable.values)
    first, last = variable.multiples()
    return [float(k * variable.exact_step()) for k in range(first, last + 1)]


def plain_run(problem, algorithm, ni, seed):
    """Yields (candidate, accepted, memory best first) for each generation."""
    name, hms, n = algorithm.name, algorithm.hms, problem.dim
    allowed = [allowed_values(v) if v.discrete else None for v in problem.variables]

    def random_value(j, draw):
        low, high = problem.bounds[j]
        return allowed[j][int(draw * len(allowed[j]))] if allowed[j] else draw * (high - low) + low

    def finished(j, value, step_draw, bw):
        low, high = problem.bounds[j]
        if not allowed[j]:
            step = 0.0 if step_draw is None else (2 * step_draw - 1) * bw[j]
            return min(max(value + step, low), high)
        k = int(np.argmin(np.abs(np.array(allowed[j]) - value)))
        if step_draw is not None:
            k += 1 if step_draw >= 0.5 else -1
        return allowed[j][min(max(k, 0), len(allowed[j]) - 1)]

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

    first = Streams([seed], Purpose.MEMORY).uniform(hms, n)[3, 0]
    memory = [[random_value(j, row[j]) for j in range(n)] for row in first]
    keys = [key(x) for x in memory]
    draws = Streams([seed], Purpose.IMPROVISATION).uniform(ni, n)[:, 0]
    noise = np.array(Streams([seed], Purpose.RATES).normal_pairs(ni))[:, 0]
    means, successes = [algorithm.hmcr, algorithm.par.levels[0].amount], []

    def ranked():
        return sorted(range(hms), key=keys.__getitem__)

    for gn in range(1, ni + 1):
        progress = np.array([gn / ni])
        hmcr, par = algorithm.hmcr, algorithm.par.curve()(progress).item()
        if name == "sghs":
            hmcr = min(max(means[0] + 0.01 * noise[0, gn - 1], 0.9), 1)
            par = min(max(means[1] + 0.05 * noise[1, gn - 1], 0), 1)
        bw = algorithm.bw.curve(problem.space.span)(progress)[0] if algorithm.bw else None
        order = ranked()
        best, second = memory[order[0]], memory[order[min(1, hms - 1)]]
        candidate = []
        for j in range(n):
            r1, r2, pick, amount = draws[:, gn - 1, j]
            member, pitch = memory[int(pick * hms)], r2 < par
            if r1 >= hmcr:
                candidate.append(random_value(j, amount))
                continue
            if name in ("hs", "ihs"):
                value, steps = member[j], pitch
            elif name == "ghs":
                value, steps = best[int(pick * n)] if pitch else member[j], False
            elif name == "sghs":
                value, steps = best[j] if pitch else member[j], not pitch
            elif name in ("ighs1", "ighs2"):
                value, steps = best[j] if pitch else member[j], pitch
            else:
                value, steps = second[j] + pick * (best[j] - second[j]), pitch
            candidate.append(finished(j, value, amount if steps else None, bw))
        crowded = memory.count(candidate) >= (algorithm.max_copies or math.inf)
        accepted = key(candidate) < keys[order[-1]] and not crowded
        if accepted:
            memory[order[-1]], keys[order[-1]] = candidate, key(candidate)
            successes.append((hmcr, par))
        if gn % 100 == 0 and successes:
            means, successes = np.mean(successes, axis=0), []
        yield candidate, accepted, [memory[slot] for slot in ranked()]

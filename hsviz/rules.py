"""Harmony search, written to be read beside its papers. Start here.

Each rule improvises one harmony. Copy one, change it, and pass it to `hsviz.variant`.
`harmony_search` is the loop around it. The built-in variants take a faster road (hsviz/core),
and the tests hold them to these functions bit for bit, given the same random numbers.

`state.step(x, by, j)` is x + by, and `state.random(rng, j)` is uniform between the bounds of
variable j. If that variable is discrete, the first goes to the neighbouring allowed value instead,
and the second picks one of the allowed values.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from hsviz.arrays import Floats
from hsviz.own.rule import RuleFunction, State

if TYPE_CHECKING:
    from numpy.random import Generator


def hs(state: State, rng: Generator) -> Floats:
    """Geem, Kim and Loganathan (2001). PAR and bw are fixed, as in par=0.3, bw=0.01."""
    HM, HMCR, PAR, bw = state.memory, state.hmcr, state.par, state.bw
    HMS, n = HM.shape
    x = np.empty(n)
    for j in range(n):
        r = rng.random()
        if r < HMCR:  # memory consideration
            x[j] = HM[rng.integers(HMS), j]
            if rng.random() < PAR:  # pitch adjustment
                x[j] = state.step(x[j], rng.uniform(-1, 1) * bw[j], j)
        else:  # random selection
            x[j] = state.random(rng, j)
    return x


def ihs(state: State, rng: Generator) -> Floats:
    """Mahdavi, Fesanghary and Damangir (2007). The steps of HS, while PAR rises and bw shrinks."""
    HM, HMCR = state.memory, state.hmcr
    PAR = state.par  # par=(PARmin, PARmax) makes this `ihs_par`, eq. (6)
    bw = state.bw  # bw=(bwmax, bwmin) makes this `ihs_bw`, eq. (7)
    HMS, n = HM.shape
    x = np.empty(n)
    for j in range(n):
        if rng.random() < HMCR:
            x[j] = HM[rng.integers(HMS), j]
            if rng.random() < PAR:
                x[j] = state.step(x[j], rng.uniform(-1, 1) * bw[j], j)
        else:
            x[j] = state.random(rng, j)
    return x


def ihs_arrays(state: State, rng: Generator) -> Floats:
    """`ihs` for all the variables at once, which is several times faster."""
    HMS, n = state.memory.shape
    member, r_hmcr, r_par, u = rng.random((4, n))
    x = state.memory[(member * HMS).astype(int), np.arange(n)]
    x = state.step(x, (r_par < state.par) * (2 * u - 1) * state.bw)
    random: Floats = state.random(rng)
    return np.where(r_hmcr < state.hmcr, x, random)


def ihs_par(gn: int, NI: int, PARmin: float, PARmax: float) -> float:
    return PARmin + (PARmax - PARmin) / NI * gn


def ihs_bw(gn: int, NI: int, bwmax: float, bwmin: float) -> float:
    c = math.log(bwmin / bwmax) / NI
    return bwmax * math.exp(c * gn)


def ghs(state: State, rng: Generator) -> Floats:
    """Omran and Mahdavi (2008). Instead of a step, copy any variable k of the best member."""
    HM, HMCR, PAR, best = state.memory, state.hmcr, state.par, state.memory[0]
    HMS, n = HM.shape
    x = np.empty(n)
    for j in range(n):
        if rng.random() < HMCR:
            x[j] = HM[rng.integers(HMS), j]
            if rng.random() < PAR:
                k = rng.integers(n)
                x[j] = best[k]
        else:
            x[j] = state.random(rng, j)
    return x


def sghs(state: State, rng: Generator) -> Floats:
    """Pan et al. (2010). Every recalled value takes a step, unless the best's replaces it."""
    HM, HMCR, PAR, bw, best = state.memory, state.hmcr, state.par, state.bw, state.memory[0]
    HMS, n = HM.shape
    x = np.empty(n)
    for j in range(n):
        if rng.random() < HMCR:
            x[j] = state.step(HM[rng.integers(HMS), j], rng.uniform(-1, 1) * bw[j], j)
            if rng.random() < PAR:
                x[j] = best[j]
        else:
            x[j] = state.random(rng, j)
    return x


def sghs_rates(HMCRm: float, PARm: float, rng: Generator) -> tuple[float, float]:
    """SGHS draws each generation's HMCR and PAR around two means.

    Every 100 generations, the means become those of the harmonies that were accepted meanwhile.
    """
    HMCR, PAR = rng.normal(HMCRm, 0.01), rng.normal(PARm, 0.05)
    return min(max(HMCR, 0.9), 1), min(max(PAR, 0), 1)


def ighs(state: State, rng: Generator) -> Floats:
    """Lin and Xing. Step from the best member: IGHS1 with HS's rates, IGHS2 with IHS's."""
    HM, HMCR, PAR, bw, best = state.memory, state.hmcr, state.par, state.bw, state.memory[0]
    HMS, n = HM.shape
    x = np.empty(n)
    for j in range(n):
        if rng.random() < HMCR:
            x[j] = HM[rng.integers(HMS), j]
            if rng.random() < PAR:
                x[j] = state.step(best[j], rng.uniform(-1, 1) * bw[j], j)
        else:
            x[j] = state.random(rng, j)
    return x


def edmhs(state: State, rng: Generator) -> Floats:
    """Zhang et al. (2012). Instead of recalling, land between the two best members."""
    HMCR, PAR, bw = state.hmcr, state.par, state.bw
    best, second = state.memory[:2]
    x = np.empty(len(best))
    for j in range(len(best)):
        if rng.random() < HMCR:
            x[j] = second[j] + rng.uniform(0, 1) * (best[j] - second[j])
            if rng.random() < PAR:
                x[j] = state.step(x[j], rng.uniform(-1, 1) * bw[j], j)
        else:
            x[j] = state.random(rng, j)
    return x


def harmony_search(
    f: Callable[[Floats], float],
    low: Floats,
    high: Floats,
    rule: RuleFunction,
    rng: Generator,
    *,
    HMS: int,
    HMCR: float,
    PAR: Callable[[int], float],
    bw: Callable[[int], Floats],
    NI: int,
) -> Floats:
    """The papers' five steps, of which the arguments are the first. Returns the best harmony."""
    HM = rng.uniform(low, high, (HMS, len(low)))  # step 2: fill the harmony memory
    values = np.array([f(x) for x in HM])
    for gn in range(1, NI + 1):  # step 5: repeat NI times
        order = values.argsort()
        HM, values = HM[order], values[order]
        state = State(HM, values, gn, NI, HMCR, PAR(gn), bw(gn), low, high)
        x = np.clip(rule(state, rng), low, high)  # step 3: improvise a new harmony
        value = f(x)
        if value < values[-1]:  # step 4: it replaces the worst member, if it is better
            HM[-1], values[-1] = x, value
    best: Floats = HM[values.argmin()]
    return best

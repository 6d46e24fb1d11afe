"""Two problems and a variant of your own. Copy this file, and change it.

hsviz --load examples/own_code.py
hsviz compare truss --algorithm ihs --algorithm spread --runs 10 --load examples/own_code.py
python examples/own_code.py
"""

from pathlib import Path

import numpy as np

import hsviz
from hsviz import shapes

# A ten-bar truss, in inches and kips: the lightest cross-sections that carry two loads.
NODES = np.array([(720, 360), (720, 0), (360, 360), (360, 0), (0, 360), (0, 0)])
BARS = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
LOADS = np.array([0, 0, 0, -100, 0, 0, 0, -100])  # x and y at each free node; 4 and 5 are pinned
MODULUS, DENSITY = 10_000, 0.1  # ksi, and pounds per cubic inch
MOST_STRESS, MOST_DISPLACEMENT = 25, 2

LENGTHS = np.array([np.linalg.norm(NODES[b] - NODES[a]) for a, b in BARS])
STRETCH = np.zeros((len(BARS), len(NODES), 2))  # of each bar, when a node moves by 1
for bar, (a, b) in enumerate(BARS):
    STRETCH[bar, b] = (NODES[b] - NODES[a]) / LENGTHS[bar]
    STRETCH[bar, a] = -STRETCH[bar, b]
STRETCH = STRETCH[:, :4].reshape(len(BARS), len(LOADS))


def weight(areas):
    """The lightest ten-bar truss within limits on stress and displacement, in pounds."""
    return DENSITY * LENGTHS @ areas


def limits(areas):
    """18 numbers, each at most 0 when its bar or its node is within the limit."""
    stiffness = (STRETCH.T * MODULUS * areas / LENGTHS) @ STRETCH
    displacements = np.linalg.solve(stiffness, LOADS)
    stresses = MODULUS * (STRETCH @ displacements) / LENGTHS
    return np.concatenate([abs(stresses) / MOST_STRESS, abs(displacements) / MOST_DISPLACEMENT]) - 1


def draw(areas):
    """Each bar as thick as its area, and red if its stress is too high."""
    drawn = [shapes.line([(0, -40), (0, 400)], "grey", width=6)]  # the wall
    labels = []
    for (a, b), area, excess in zip(BARS, areas, limits(areas), strict=False):
        colour = "red" if excess > 0 else "blue"
        drawn.append(shapes.line(NODES[[a, b]], colour, width=1 + area / 2))
        place = 0.7 * NODES[a] + 0.3 * NODES[b]
        labels += [shapes.circle(place, 27, "page"), shapes.text(f"{area:.1f}", place)]
    for x, y in NODES[[1, 3]]:  # the loads
        drawn.append(shapes.line([(x, y), (x, y - 70)], "orange", width=3))
        drawn.append(shapes.polygon([(x - 12, y - 65), (x + 12, y - 65), (x, y - 90)], "orange", 0))
        labels.append(shapes.text("100 kips", (x - 20, y - 70), align="right"))
    joints = [shapes.circle(node, 13, "silver") for node in NODES]
    return [*drawn, *joints, *labels, shapes.text("Cross-sections in square inches", (360, 420))]


truss = hsviz.problem(
    weight,
    [(0.1, 35)] * len(BARS),
    name="truss",
    constraints=[limits],
    optimum=5060.85,
    objective_name="weight",
    unit="lb",
    draw=draw,
)

# A fit to a table. Its data are made up: damping 0.3 and frequency 2.5, with noise of SD 0.05.
TABLE = np.genfromtxt(Path(__file__).with_name("oscillation.csv"), delimiter=",", names=True)


def model(x, time):
    damping, frequency = x
    return np.exp(-damping * time) * np.cos(frequency * time)


def misfit(x, time, position):
    """The damping and frequency that best fit a table, by the root mean square error."""
    return np.sqrt(np.mean((model(x, time) - position) ** 2))


def draw_fit(x):
    time = np.linspace(0, TABLE["time"].max(), 200)
    return shapes.chart(
        points={"measured": (TABLE["time"], TABLE["position"])},
        lines={"model": (time, model(x, time))},
        xlabel="Time (s)",
        ylabel="Position (cm)",
    )


fit = hsviz.problem(
    misfit,
    {"damping": (0, 1), "frequency": (0, 6)},
    name="fit",
    args=(TABLE["time"], TABLE["position"]),
    objective_name="RMSE",
    unit="cm",
    draw=draw_fit,
)


# A variant: `hsviz.rules.ihs`, with a different pitch adjustment.
def rule(state, rng):
    """IHS whose steps are as wide as two members lie apart."""
    HM, HMCR, PAR, bw = state.memory, state.hmcr, state.par, state.bw
    HMS, n = HM.shape
    a, b = HM[rng.integers(HMS)], HM[rng.integers(HMS)]
    x = np.empty(n)
    for j in range(n):
        if rng.random() < HMCR:
            x[j] = HM[rng.integers(HMS), j]
            if rng.random() < PAR:
                width = abs(a[j] - b[j]) + bw[j]
                x[j] = state.step(x[j], rng.uniform(-1, 1) * width, j)
        else:
            x[j] = state.random(rng, j)
    return x


spread = hsviz.variant(rule, name="spread", hms=10, hmcr=0.9, par=(0.1, 0.9), bw=("5%", 1e-4))

if __name__ == "__main__":  # --load skips this part
    result = hsviz.minimize(truss, algorithm=spread, seed=0)
    print(f"The truss weighs {result.fun:.1f} lb, with areas {result.x.round(2)}.")
    result.save("truss.pdf")
    result.save("truss-design.pdf", "design")

    report = hsviz.compare(fit, ["ihs", spread], evaluations=500, runs=15)
    print(*report.conclusions.values())
    report.save("fit.pdf")

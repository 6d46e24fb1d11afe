"""From a new variant to a paper's results. Run it, then `pdflatex paper` in the folder results."""

from pathlib import Path

import numpy as np
from scipy import optimize

import hsviz

ARTICLE = r"""\documentclass{article}\usepackage{booktabs,adjustbox,graphicx,float}
\usepackage[margin=0.7in]{geometry}
\setlength{\belowcaptionskip}{6pt}
\begin{document}\section{Results}
%s
\end{document}
"""


def leap(state, rng):
    """Leaps from a random member towards the best, and up to as far again beyond it."""
    member, best = state.memory[rng.integers(len(state.memory))], state.memory[0]
    x = member + rng.uniform(0, 2, len(best)) * (best - member)
    return np.where(rng.random(len(x)) < state.params["pm"], state.random(rng), x)


def simplex(f, low, high, evaluations, rng):
    bounds = optimize.Bounds(low, high)
    while True:  # hsviz stops it at the budget
        optimize.minimize(f, rng.uniform(low, high), method="Nelder-Mead", bounds=bounds)


def write_paper(folder=Path("results"), dim=5, evaluations=5000, runs=10):
    folder.mkdir(exist_ok=True)
    parts = []

    def add(report, what, file, caption, **options):
        report.save(folder / file, what, **options)
        kind, content = "table", rf"\input{{{file}}}"
        if file.endswith(".pdf"):
            kind, content = "figure", rf"\includegraphics[width=\linewidth]{{{file}}}"
        parts.append(rf"\begin{{{kind}}}[H]\centering\caption{{{caption}}}{content}\end{{{kind}}}")

    # The parameter study has seeds of its own, so that its luck cannot reach the comparisons.
    new = hsviz.variant(leap, "Leap", hms=20, params={"pm": 0.02}, uses=(), replace="always")
    study = hsviz.sweep(
        "classic-shifted", new, vary="pm=0.005,0.02,0.05,0.2",
        dim=dim, ni=evaluations - new.hms, runs=runs, seed=1000,
    )  # fmt: skip
    ranks = study.summary.groupby("problem")["median"].rank()
    pm = ranks.groupby(study.summary["pm"]).mean().idxmin()
    add(study, "means", "pm.tex", f"Leap's mutation rate. The rest uses pm = {pm:g}.")

    rivals = ["ihs", "de-small", "ga", "pso", hsviz.baseline(simplex, "Simplex")]
    setups, budget = [hsviz.algorithm(new, pm=pm), *rivals], {"evaluations": evaluations}
    for suite, title in {"classic-shifted": "the shifted functions", "bbob": "BBOB"}.items():
        report = hsviz.compare(suite, setups, dim=dim, runs=runs, **budget)
        report.save(folder / f"{suite}.json")  # for hsviz.rerun
        add(report, "means", f"{suite}-means.tex", f"Errors on {title}.")
        add(report, "grid", f"{suite}-grid.pdf", f"Convergence on {title}.", preset="wide")
    add(report, "ranks", "ranks.pdf", "Mean ranks on BBOB.", preset="wide")
    add(report, "posthoc", "tests.tex", "Tests of each pair across BBOB.")

    report = hsviz.compare(["spring", "welded-beam"], setups, runs=runs, **budget)
    add(report, "designs", "designs.tex", "The best designs.")
    add(report, "diversity", "diversity.pdf", "Diversity of the memory.", problem=2, preset="wide")
    (folder / "paper.tex").write_text(ARTICLE % "\n".join(parts))


if __name__ == "__main__":
    write_paper()

"""The setups' mean ranks across problems: their tests, and the critical-difference diagram."""

from collections.abc import Collection
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from hsviz.runs import rank_tests
from hsviz.runs.plot_data import STYLES, Label, RankDiagram, Stroke
from hsviz.runs.rank_tests import ALPHA, NO_DIFFERENCE, listed, p_as_text

_BAR_STEP = 0.36  # rows


class Ranking:
    """Ranks the setups across problems, from each problem's ranks and `pairwise` tests.

    Only problems on which every setup has run are given. A pair's test sees only that pair's runs.
    With Nemenyi's test, adding a third setup could change the result.
    """

    def __init__(
        self, names: list[str], ranks: list[list[float]], tests: list[list[dict[str, Any]]]
    ) -> None:
        self.names, self.problems = list(names), len(ranks)
        table = np.reshape(ranks, (len(ranks), len(names)))
        self.mean_ranks = table.mean(axis=0) if len(table) else np.full(len(names), np.nan)
        self.order: list[int] = self.mean_ranks.argsort(kind="stable").tolist()
        self.statistic, self.p = map(float, rank_tests.friedman(table))
        pairs = list(combinations(names, 2))
        a12 = np.reshape([test["a12"] for each in tests for test in each], (len(tests), len(pairs)))
        effects = (a12.T - 0.5).round(12)  # so that equal effects tie whichever way they point
        p_values, leads = rank_tests.signed_rank(effects) if pairs else (np.empty(0),) * 2
        self.pairs: list[dict[str, Any]] = []
        corrected = rank_tests.holm(p_values.tolist())
        for (a, b), p, a_leads, adjusted in zip(pairs, p_values, leads, corrected, strict=True):
            clear = self.p < ALPHA and adjusted < ALPHA
            better = (a if a_leads else b) if clear else NO_DIFFERENCE
            self.pairs.append({"a": a, "b": b, "p": p, "p_holm": adjusted, "better": better})

    def groups(self) -> list[tuple[int, ...]]:
        """The largest sets of setups within which no pair differs clearly, each best first."""
        unclear = {frozenset((t["a"], t["b"])) for t in self.pairs if t["better"] == NO_DIFFERENCE}
        found: list[tuple[int, ...]] = []
        for size in range(len(self.names), 1, -1):
            for group in combinations(self.order, size):
                pairs = combinations([self.names[k] for k in group], 2)
                is_new = not any(set(group) <= set(larger) for larger in found)
                if is_new and all(frozenset(pair) in unclear for pair in pairs):
                    found.append(group)
        return sorted(found, key=lambda group: self.mean_ranks[list(group)].tolist())

    def sentence(self, budget: int | None, unjudged: Collection[str] = ()) -> str:
        """The conclusion, which claims no win over the `unjudged`."""
        scope = f"Over {counted(self.problems)}" + (f" at {budget:,} evaluations" if budget else "")
        if len(self.names) < 2 or not self.problems:
            return "A ranking takes two setups with finished runs on the same problem."
        ranked, best = [self.names[k] for k in self.order], self.mean_ranks.min()
        level = [self.names[k] for k in self.order if self.mean_ranks[k] == best]
        wins = [pair["better"] for pair in self.pairs]
        leader, test = max(level, key=wins.count), f"Friedman p = {p_as_text(self.p)}"
        rivals = [name for name in ranked if name != leader and name not in unjudged]
        if not rivals:
            return rank_tests.no_verdict([name for name in ranked if name != leader])
        lead = f"{listed(level)} {'share' if level[1:] else 'has'} the best mean rank, {best:.2f}"
        if self.p >= ALPHA:
            return f"{scope}, {lead}, but there is {NO_DIFFERENCE} between the setups ({test})."
        if len(self.pairs) * 2 * 0.5**self.problems >= ALPHA:  # even winning on all would not do
            limit = "but telling which takes more problems"
            return f"{scope}, {lead}; some setups differ ({test}), {limit}."
        better = rank_tests.against(leader, self.pairs)
        better = {name: better[name] for name in rivals}
        if set(better.values()) == {NO_DIFFERENCE}:
            return f"{scope}, {lead}, but no pair that includes {leader} differs clearly ({test})."
        who = f"and {leader}" if level[1:] else "and"
        return f"{scope}, {lead}, {who} is {rank_tests.standing(leader, better)} ({test})."


def counted(problems: int) -> str:
    return f"{problems} problem{'' if problems == 1 else 's'}"


def diagram(rankings: dict[str, Ranking]) -> RankDiagram:
    """One scale for each ranking, below each other."""
    fullest = max(rankings.values(), key=lambda ranking: ranking.problems)
    problems, count = fullest.problems, len(fullest.names)
    p_values = " and ".join(p_as_text(ranking.p) for ranking in rankings.values())
    footnote = (
        f"{counted(problems)}; Friedman p = {p_values}. Joined dots: "
        "no clear difference (Wilcoxon, Holm). A line without a dot is not joined"
    )
    margin = 0.07 * max(count - 1, 2)
    drawn = RankDiagram((1 - margin, count + margin), footnote)
    for name, ranking in rankings.items():
        heading = "Mean rank" if name == "all" else f"{name.capitalize()}: mean rank"
        _add_scale(drawn, ranking, heading)
    return drawn


def _add_scale(diagram: RankDiagram, ranking: Ranking, heading: str) -> None:
    """Add one ranking, with the best on the left. The lines to the names do not cross."""
    count, axis = len(ranking.names), diagram.rows + 1.7
    labels, strokes = diagram.labels, diagram.strokes
    labels.append(Label(heading, (1 + count) / 2, axis - 1.25))
    numbered = range(1, count + 1) if count < 10 else range(2, count + 1, 2)
    labels += [Label(str(rank), rank, axis - 0.5) for rank in numbered]
    strokes.append(Stroke((1, count), (axis, axis)))
    strokes += [Stroke((rank, rank), (axis - 0.15, axis)) for rank in range(1, count + 1)]
    order = ranking.order if ranking.problems else []
    groups, half = ranking.groups() if order else [], (len(order) + 1) // 2
    first_row = axis + _BAR_STEP * len(groups) + 0.7
    for place, setup in enumerate(order):
        rank = float(ranking.mean_ranks[setup])
        edge, y = diagram.span[place >= half], first_row + min(place, count - 1 - place)
        strokes.append(Stroke((rank, rank, edge), (axis, y, y), 1.5, STYLES[setup]))
        side = diagram.left if place < half else diagram.right
        side.append(Label(f"{ranking.names[setup]} ({rank:.2f})", edge, y))
    for level, group in enumerate(groups, start=1):
        # A bar can pass a setup that is not in its group. There it is a hairline, with no dot.
        places, y = ranking.mean_ranks[list(group)].tolist(), axis + _BAR_STEP * level
        for left, right in pairwise(group):
            is_unbroken = order.index(right) == order.index(left) + 1
            ends = tuple(ranking.mean_ranks[[left, right]].tolist())
            strokes.append(Stroke(ends, (y, y), 2 if is_unbroken else 0.5))
        diagram.dots += [(place, y) for place in places]
    diagram.rows = first_row + half - 0.4

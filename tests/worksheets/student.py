"""Solves a worksheet as a student does: from the text of its PDF, and from nothing else.

It knows no variant and no benchmark. Its calculator is the formula reader.
"""

import io
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache

import numpy as np
from pypdf import PdfReader

import hsviz

NUMBER = r"-?\d+(?:\.\d+)?"


def parts_of(pdf):
    """The text of each sheet and each answer, by its label, without the pages' feet."""
    parts = {}
    for page in PdfReader(io.BytesIO(pdf)).pages:
        words = " ".join(page.extract_text().replace("−", "-").split())
        words = re.sub(r"×10 ?(-?\d+)", r"e\1", words)
        foot = r"((?:Sheet|Answer) \d+|Marking key)(?: \(code \w+\))? page \d+$"
        label = re.search(foot, words)[1]
        parts[label] = parts.get(label, "") + re.sub(foot, "", words)
    return parts


def between(text, start, end):
    return text.split(start, 1)[1].split(end, 1)[0]


def significant(value, digits):
    return Context(digits, ROUND_HALF_UP).create_decimal(Decimal(repr(float(value))))


@cache
def _formula(latex, names):
    if names[0] == "x1":
        return hsviz.formula(latex, (0, 1), dim=len(names))
    header = ",".join(re.sub("^T([sh])$", r"T_\1", name) for name in names)
    return hsviz.formula(f"f({header}) = {latex}", (0, 1))


def calculate(latex, names, point):
    return _formula(latex, names).evaluate(np.array([point], float))[0].item()


@dataclass
class Variable:
    words: str  # its row of the table

    def stated(self, name):
        found = re.search(rf"\b{name} = ({NUMBER})", self.words)
        return found and Decimal(found[1])

    @property
    def allowed(self):
        if steps := re.search(rf"from ({NUMBER}) to \S+ in steps of ({NUMBER})", self.words):
            first, step = map(Decimal, steps.groups())
            return [first + k * step for k in range(int(self.stated("count")))]
        if self.words.startswith(("discrete", "fixed")):
            return [Decimal(each) for each in re.findall(NUMBER, self.words.split("(")[0])]
        return None

    def rounded(self, value):
        places = re.search(r"with (\w+) decimal", self.words)[1].replace("no", "0")
        within = min(max(value, self.stated("low")), self.stated("high"))
        return within.quantize(Decimal(10) ** -int(places), ROUND_HALF_UP)


class Student:
    def __init__(self, sheet):
        self.sheet = sheet
        self.settings = between(sheet, "Settings and memory", "Member ")
        count = int(re.search(r"n = (\d+) variable", sheet)[1])
        table = between(sheet, " Member ", " Rules of").split()
        width = table.index("1")
        self.names, self.letters = tuple(table[:count]), table[count:width]
        rows = np.reshape([Decimal(each) for each in table[width:]], (-1, width + 1))[:, 1:]
        self.memory = [
            (list(row[:count]), dict(zip(self.letters, row[count:], strict=True))) for row in rows
        ]
        self.variables = self._variables()
        self.rules_used = set()

    def _variables(self):
        name = "|".join(self.names)
        table = between(self.sheet, "Allowed values ", " Settings and")
        _, *cells = re.split(rf"((?:(?:{name}),? )+)(?=from|discrete|fixed)", table)
        rows = zip(cells[::2], cells[1::2], strict=True)
        by_name = {each: words for names, words in rows for each in re.findall(r"\w+", names)}
        return [Variable(by_name[name]) for name in self.names]

    def _generations(self):
        """The printed numbers of each generation, and of each of its variables."""
        heads, _, cells = self.sheet.split("“none”. ")[1].partition(" Replaces ")
        cells = cells.replace(f"{heads} Replaces ", "")  # repeated on a second page
        before, after = (side.split() for side in heads.split(" Var. "))
        listed = [head for head in before if not self._formula_for(head)]
        own = [head for head in after[: after.index("Rule")] if not self._formula_for(head)]
        given = ["f"] if "gives f for each" in self.sheet else []
        given += ["v"] if "gives each new harmony’s violation" in self.sheet else []
        words = (word for word in cells.split() if word != "–" or "bw" in own)
        free = [j for j, each in enumerate(self.variables) if not each.words.startswith("fixed")]
        for _ in range(int((re.findall(r"the next (\d+) harmonies", self.sheet) or [1])[0])):
            shared, rows = {head: Decimal(next(words)) for head in listed}, {}
            for j in free:
                assert next(words) == self.names[j]
                rows[j] = {h: Decimal(word) for h in own if (word := next(words)) != "–"}
                if j == free[0]:
                    shared |= {letter: Decimal(next(words)) for letter in given}
            yield shared, rows

    def _formula_for(self, setting):
        found = re.search(rf"\$\\mathrm{{{setting}}} = (.*?)\$", self.settings)
        return found and found[1]

    def _setting(self, name, printed, variable):
        if name in printed:
            return printed[name]
        if not (latex := self._formula_for(name)):
            return variable.stated(name) or Variable(self.settings).stated(name)
        values = {"gn": printed["gn"], r"\mathrm{NI}": Variable(self.settings).stated("NI")}
        values |= {"w_0": variable.stated("w0"), "w_1": variable.stated("w1")}
        for letter, value in values.items():
            latex = latex.replace(letter, f"({value})")
        digits = int(re.search(r"(?:PAR|bw) to (\d) significant", self.sheet)[1])
        return significant(calculate(f"x_1 + {latex}", ("x1",), [0]), digits)

    def _instruction(self, rule):
        table = between(self.sheet, "The variable becomes ", " Here ")
        row = re.search(rf"{rule} r1 . HMCR(?: and r2 . PAR)? (.*?)(?= Pitch| Random|$)", table)
        return row[1]

    def _new_value(self, j, printed):
        variable, (r1, r2, r3, r4) = self.variables[j], (printed[f"r{k}"] for k in range(1, 5))
        allowed = variable.allowed
        if r1 >= self._setting("HMCR", printed, variable):
            self.rules_used.add("Random selection")
            if allowed:
                return allowed[int(r4 * len(allowed))]
            low, high = variable.stated("low"), variable.stated("high")
            return variable.rounded(low + r4 * (high - low))
        rule = "Pitch adjustment" if r2 < self._setting("PAR", printed, variable) else "Recall"
        self.rules_used.add(rule)
        source, _, then = self._instruction(rule).partition(", ")
        best, *others = (point for point, _ in sorted(self.memory, key=self._badness))
        value = {
            "its value in member m": lambda: self.memory[int(r3 * len(self.memory))][0][j],
            "its value in the best member": lambda: best[j],
            "variable number k of the best member": lambda: best[int(r3 * len(best))],
            "s + r3 × (b - s)": lambda: others[0][j] + r3 * (best[j] - others[0][j]),
        }[source]()
        if allowed:
            place = min(range(len(allowed)), key=lambda k: abs(allowed[k] - value))
            if then:
                place += -1 if r4 < Decimal("0.5") else 1
            return allowed[min(max(place, 0), len(allowed) - 1)]
        if then:
            value += (2 * r4 - 1) * self._setting("bw", printed, variable)
        return variable.rounded(value)

    def scores_of(self, point, printed=()):
        scores = {letter: printed[letter] for letter in "fv" if letter in printed}
        digits = int(re.findall(r"to (\d) significant", self.sheet + " to 4 significant")[-2:][0])
        problem = between(self.sheet, " variable", "Variable Allowed")
        objective, _, constraints = problem.partition("The constraints follow")
        if "f" not in scores:
            latex = "".join(re.findall(r"\$(.*?)\$", objective)).split("=", 1)[1]
            scores["f"] = significant(calculate(latex, self.names, point), digits)
        if constraints:
            total = 0
            pattern = r"\$(.*?)(<|>|\\leq|\\geq)(.*?)(?:\\qquad\(\\mathrm\{scale\}\\ (\S+)\))?\$"
            for left, relation, right, scale in re.findall(pattern, constraints):
                gap = calculate(f"({left}) - ({right})", self.names, point)
                total += max(gap if relation in ("<", r"\leq") else -gap, 0) / float(scale or 1)
            scores["v"] = significant(total, digits)
        if penalty := re.search(rf"F = f ([+-]) ({NUMBER}) × v", self.sheet):
            weight = Decimal(penalty[1] + penalty[2])
            scores["F"] = significant(scores["f"] + weight * scores["v"], digits)
        return scores

    def _badness(self, member):
        scores, sign = member[1], -1 if "Maximise" in self.sheet else 1
        if "F" in scores:
            return 0, sign * scores["F"]
        return (scores["v"], 0) if scores.get("v") else (0, sign * scores["f"])

    def solve(self):
        """For each generation: the new harmony, its f, and the member that it replaces."""
        for shared, rows in self._generations():
            point = [
                self._new_value(j, shared | rows[j]) if j in rows else each.allowed[0]
                for j, each in enumerate(self.variables)
            ]
            new = point, self.scores_of(point, shared)
            worst = max(self.memory, key=self._badness)
            is_held = "already holds it" in self.sheet and point in (p for p, _ in self.memory)
            replaced = "none"
            if self._badness(new) < self._badness(worst) and not is_held:
                replaced = str(self.memory.index(worst) + 1)
                self.memory[self.memory.index(worst)] = new
            yield point, new[1]["f"], replaced


def worked_answer(answer):
    """The same three things, as the answer's page prints them."""
    pattern = r"f\((.*?)\) = (?:\S+ ≈ )?(\S+)\. .*?replaces (?:member )?(\w+)"
    return [
        ([Decimal(x) for x in point.split(", ")], Decimal(value), replaced)
        for point, value, replaced in re.findall(pattern, answer)
    ]

"""The papers' experiments with their figures as printed, and the study that runs one again."""

from typing import Any, Literal, NamedTuple, Self

from pydantic import ValidationInfo, field_validator, model_validator

from hsviz.errors import choice
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.study import Cell, Study


class Claim(NamedTuple):
    setup: dict[str, Any]
    printed: str  # text, because the number of digits matters
    printed_sd: str | None = None


class PaperProblem(NamedTuple):
    name: str  # of the benchmark
    ni: int
    claims: tuple[Claim, ...]
    problem: dict[str, Any] | None = None  # its settings
    others: tuple[tuple[str, str], ...] = ()  # other methods' results, as the paper prints them
    footnote: str = ""
    ceiling: float | None = None  # no point in the box is worse than this

    def cells(self) -> list[Cell]:
        problem = validate(ProblemSpec, {"name": self.name, **(self.problem or {})})
        setups = [validate(Setup, claim.setup) for claim in self.claims]
        return [Cell(problem, each.on(problem.build()), self.ni) for each in setups]


class PaperTable(NamedTuple):
    title: str
    variant: str  # whose paper it is
    statistic: Literal["best", "mean", "worst"]  # what of ours the printed figure is held against
    claim: str  # what the paper says, in a line
    about: str
    rows: tuple[PaperProblem, ...]
    ranks: bool = False  # the paper ranks its own variant first


def _ihs(
    name: str, hms: int, par: float, bw: str, ni: int, printed: str, **more: Any
) -> PaperProblem:
    setup = {"variant": "ihs", "hms": hms, "hmcr": 0.95, "par": f"{par}:0.99", "bw": bw}
    return PaperProblem(name, ni, (Claim(setup, printed),), **more)


def _ighs(dim: int, text: str) -> tuple[PaperProblem, ...]:
    """`text` has a problem's name, its five means, then its five standard deviations."""
    rows, words = [], text.split()
    for start in range(0, len(words), 11):
        name, *figures = words[start : start + 11]
        variants = ("hs", "ihs", "ghs", "ighs1", "ighs2")
        claims = tuple(
            Claim({"variant": variant}, mean, sd)
            for variant, mean, sd in zip(variants, figures[:5], figures[5:], strict=True)
        )
        # Every term of Rosenbrock is largest in the corner at −2.048.
        ceiling = (dim - 1) * (100 * (2.048 + 2.048**2) ** 2 + 3.048**2)
        more: dict[str, Any] = {}
        if name == "rosenbrock":
            why = "The printed means of HS, IHS and GHS fit bounds of ±30, not the stated ±2.048."
            more = {"ceiling": ceiling, "footnote": why if dim == 100 else ""}
        rows.append(PaperProblem(name, 50_000, claims, {"dim": dim}, **more))
    return tuple(rows)


def _edmhs_small(name: str, ni: int, optimum: str, **problem: Any) -> PaperProblem:
    shared = {"hms": 20, "hmcr": 0.9, "par": "0.4:0.9"}
    setups = (
        {"variant": "ihs", **shared, "bw": "1:1e-4"},
        {"variant": "ghs", **shared},
        {"variant": "sghs", "hms": 20},
        {"variant": "edmhs"},
    )
    return PaperProblem(name, ni, tuple(Claim(setup, optimum) for setup in setups), problem)


def _edmhs_30(name: str, optimum: str = "0", **problem: Any) -> PaperProblem:
    claims = tuple(Claim({"variant": v}, optimum) for v in ("ihs", "ghs", "sghs", "edmhs"))
    return PaperProblem(name, 50_000, claims, {"dim": 30, **problem})


def _edmhs_integer(number: int, optimum: str, footnote: str = "") -> PaperProblem:
    claim = Claim({"variant": "edmhs"}, optimum)
    return PaperProblem(f"integer-{number}", 800, (claim,), footnote=footnote)


_MISPRINT = "The printed cost follows from 3.1611 in place of the printed 3.1661."
_WIDE = {"bounds": "-50:50"}
_FIVE = "HS, IHS, GHS, IGHS1 and IGHS2 reach the printed means on six problems."
_MEANS = "Lin and Xing print the mean and standard deviation of 30 runs at NI 50,000."
_NO_TABLES = (
    "Zhang et al.'s result tables were not available, so the printed figure is the stated "
    "optimum, and the claim that EDMHS ranks first is checked beside it."
)

# fmt: off
TABLES: dict[str, PaperTable] = {
    "ihs": PaperTable(
        "IHS paper, tables 1–7", "ihs", "best",
        "IHS reaches the printed best value on each of eight problems.",
        "Mahdavi et al. print their best run, and do not say of how many. "
        "The median shows what one run typically gives.",
        (
            _ihs("spring", 4, 0.35, "0.05:5e-4", 50_000, "0.0126706",
                 others=(("Arora", "0.012730"), ("Belegundu", "0.012833"), ("Coello", "0.012681")),
                 footnote="The printed point itself costs 0.0128874 and breaks g₂ by 0.0137."),
            _ihs("pressure-vessel", 6, 0.45, "20:1e-4", 200_000, "5849.7617",
                 others=(("Deb and Gene", "6410.3811"), ("Kannan and Kramer", "7198.0428"),
                         ("Coello", "6069.3267")),
                 footnote=_MISPRINT),
            _ihs("pressure-vessel-6", 6, 0.45, "4:1e-5", 200_000, "7197.730",
                 others=(("Wu and Chow", "7207.494"), ("Lee and Geem", "7198.433"),
                         ("Sandgren", "7980.894")),
                 footnote=_MISPRINT),
            _ihs("welded-beam", 8, 0.45, "2.5:5e-4", 300_000, "1.7248",
                 others=(("Coello (multiobjective)", "1.8245"), ("Coello (penalty)", "1.7483"),
                         ("Lee and Geem", "2.3807"), ("Ragsdell and Phillips, APPROX", "2.3815"),
                         ("Ragsdell and Phillips, DAVID", "2.3841"),
                         ("Ragsdell and Phillips, SIMPLEX", "2.5307"),
                         ("Ragsdell and Phillips, RANDOM", "4.1185"), ("Deb (2000)", "2.38"),
                         ("Deb (1991)", "2.4328")),
                 footnote="Run with the usual J and δ, and b ≤ 2. "
                 "The printed J is another problem."),
            _ihs("disjoint-spheres", 4, 0.35, "0.1:1e-5", 20_000, "0.9999999",
                 others=(("Coello", "1.000000"), ("Koziel and Michalewicz", "0.9999998"))),
            _ihs("himmelblau-crescent", 5, 0.45, "0.5:1e-6", 10_000, "13.590841",
                 others=(("Deb", "13.59085"), ("Lee and Geem", "13.590845"))),
            _ihs("goldstein-price-2", 7, 0.35, "4:1e-6", 3_000, "1.00000", problem=_WIDE,
                 footnote="Run with the last term squared; "
                 "as printed, the function reaches −9.58."),
            _ihs("goldstein-price", 7, 0.35, "4:1e-6", 6_000, "3.000000", problem=_WIDE),
        ),
    ),
    "ighs-3": PaperTable(
        "IGHS paper, table 3 (30-D)", "ighs2", "mean", _FIVE, _MEANS, _ighs(30, """
        sphere        0.000187     0.000712     0.000010     0.000103   0.000000
                      0.000032     0.000644     0.000022     0.000001   0.000000
        schwefel-1.2  4297.816457  4343.653320  5146.176259  6396.779   0.000002
                      1362.148438  1062.106222  6348.792556  1926.06    0.000001
        rosenbrock    340.297100   624.323216   49.669203    36.509484  39.778402
                      266.691353   559.847363   59.161192    26.822640  30.100683
        rastrigin     1.390625     3.499144     0.008629     0.030016   0.044148
                      0.824244     1.182907     0.015277     0.099191   0.242561
        griewank      1.119266     1.120992     0.102407     0.437046   0.007983
                      0.041207     0.040887     0.175640     0.199025   0.008317
        ackley        1.130004     1.893394     0.020909     0.011151   0.000296
                      0.407044     0.314610     0.021686     0.036951   0.000028
    """)),
    "ighs-4": PaperTable(
        "IGHS paper, table 4 (100-D)", "ighs2", "mean", _FIVE, _MEANS, _ighs(100, """
        sphere        1.4496E+04       1.5373E+04       1.6361E+04      2268.54      2189.87
                      1.2675E+03       1.2652E+03       1.0244E+03      0.3235E+03   0.3163E+03
        schwefel-1.2  215052.904398    213812.584732    321780.353575   113912.3838  115549.2522
                      28276.375538     28305.249583     39589.041160    13060.97082  14942.30952
        rosenbrock    16675172.184717  17277654.059718  2598652.617273  1119.516423  773.513165
                      3182464.488466   2945544.275052   915937.797217   707.137520   824.252690
        rastrigin     343.497796       343.232044       80.657677       117.060471   121.1126
                      27.245380        25.149464        30.368471       11.387451    10.832564
        griewank      195.592577       204.291518       54.252289       20.641514    20.535526
                      24.808359        19.157177        18.600195       3.049441     2.907198
        ackley        13.857189        13.801383        8.767846        6.730084     6.803974
                      0.284945         0.530388         0.880066        0.267981     0.208818
    """)),
    "edmhs-small": PaperTable(
        "EDMHS paper, five small problems", "edmhs", "best",
        "EDMHS ranks first, before IHS, GHS and SGHS, on four of the five.",
        f"{_NO_TABLES} The paper claims that for four of these five, without saying which.",
        (
            _edmhs_small("rosenbrock", 50_000, "0.0", bounds="-10:10"),
            _edmhs_small("goldstein-price", 8_000, "3.0"),
            _edmhs_small("eason-fenton", 800, "1.744152006740573"),
            _edmhs_small("wood", 70_000, "0.0"),
            _edmhs_small("powell", 50_000, "0.0"),
        ),
        ranks=True,
    ),
    "edmhs-30": PaperTable(
        "EDMHS paper, six 30-D problems", "edmhs", "best",
        "EDMHS ranks first here too. We infer this claim: the table was not available.",
        f"{_NO_TABLES} The text gives no NI here; 50,000 is used.",
        (
            _edmhs_30("sphere"), _edmhs_30("schwefel-2.26", "-12569.5"), _edmhs_30("griewank"),
            _edmhs_30("rastrigin"), _edmhs_30("ackley"), _edmhs_30("rosenbrock", bounds="-5:10"),
        ),
        ranks=True,
    ),
    "edmhs-integer": PaperTable(
        "EDMHS paper, six integer problems", "edmhs", "worst",
        "Every run of EDMHS reaches the optimum in about 800 improvisations.",
        "Zhang et al. say that every run reaches the optimum in about 800 improvisations, "
        "so the printed optimum is held against our worst run.",
        (
            _edmhs_integer(1, "0"), _edmhs_integer(2, "0"),
            _edmhs_integer(3, "0", "The paper's own optimal points give −6, not its printed 0."),
            _edmhs_integer(4, "0"), _edmhs_integer(5, "-737"), _edmhs_integer(6, "-3833.12"),
        ),
    ),
}
# fmt: on


class Reproduction(Study):
    """A published table, or one row of it. Both sizes use the published settings."""

    kind: Literal["papers"] = "papers"
    table: str = "ihs"
    row: str | None = None
    full: bool = False

    @field_validator("table")
    @classmethod
    def _known_table(cls, table: str) -> str:
        return choice(table, "table", TABLES)

    @field_validator("row")
    @classmethod
    def _known_row(cls, row: str | None, info: ValidationInfo) -> str | None:
        if row is None or "table" not in info.data:  # an unknown table is reported instead
            return row
        return choice(row, "row", (each.name for each in TABLES[info.data["table"]].rows))

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_size()
        return self

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + (30 if self.full else 5))

    @property
    def footnotes(self) -> list[str]:
        quick = f"With {len(self.seeds)} runs, a verdict is provisional: confirm it in full."
        return [] if self.full else [quick]

    @property
    def published(self) -> PaperTable:
        return TABLES[self.table]

    @property
    def rows(self) -> list[PaperProblem]:
        return [row for row in self.published.rows if self.row in (None, row.name)]

    @property
    def problem_names(self) -> list[str]:
        return [row.name for row in self.rows]

    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row.cells()]

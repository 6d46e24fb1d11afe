"""Pasted code means what it means in its language, or it is refused."""

import math
import random

import numpy as np
import pytest

import hsviz
from hsviz import InputError

POINT = [0.5, -2.5, 3.0]
D = "D = [1 2; 2 4; 3 7]; "
MATLAB = {
    D + "sum((D(:,2) - x(1)*D(:,1) - x(2)).^2)": 110.25,
    D + "D(2,:)*x(1:2)' + D(end,1) + D(1,end)": -4,
    D + "sum(D(2:3,2))*x(1)": 5.5,
    "D = [1 2\n-3 4]; D(2,1)*x(1)": -1.5,
    "x(1) + round(2.5) + round(x(2))": 0.5,
    "@(x) mod(x(1), 0) + mod(x(2), x(3) - 3) + sum(mod(x, [0 2 2]))": 1,
    "function y = f(x)\ny = sum(x.^2, 2);\nend": 15.5,
    "function y = f(x)\n% over the range, as len(x) in np.sum\ny = x(1) + x(2);\nend": -2,
    "function y = f(x)\ny = x(1);\n%{\ny = x(2);\n%}\nend": 0.5,
    "function f = g(x)\nfor i = 1:2\ny(i) = x(i)^2;\nend\nf = sum(y);\nend": 6.5,
    "s = 0; for i = 1:2; y(i) = x(i)^2; s = s + y(i); end; f = s + y(1);": 6.75,
    "@(x) sum(x'.^2.*x')": 11.5,
    "w = [1 2 3]; size(w, 1)*x(1) + size(w, 2)": 3.5,
    "w = [1 2 3]; sum(sum(w, 1).*x) + sum(w, 2)": 10.5,
    "w = [1; 2; 3]; sum(prod(w, 2).*x) + sum(max(w, [], 2)) + min(w, [], 1)": 11.5,
    "w = [1 2 3]; size(w(:), 2)*x(1) + size(w(:), 1) + size(w', 2) + size(1:3, 1)": 5.5,
    D + "c = D(:,1); r = D(1,:); size(c, 2)*x(1) + size(r, 1) + size(c, 1)": 4.5,
    "@(x) size(x, 1) + sum(x, 2)": 2,
    "@(x) size(x, 1) + 10*size(x, 2) + sum(x, 1)": 14,
    "@(x) size(x, 1) + x'*x": 18.5,
    "@(x) size(x, 1)*x(:,1)": 0.5,
    "@(x) size(x, 2) + max(abs(x), [], 2)": 6,
    "function y = f(x)\nx = x(:);\ny = size(x, 1) + 10*size(x, 2) + x(1);\nend": 13.5,
    "t = [1 2 2]; y = [2; 4; 4]; norm(y - x(1)*t')": 4.5,
    "@(x) sum(1:length(x)-1)*x(1)": 1.5,
}
R = {
    "f <- function(x) { len <- length(x); sum(x[-len]) }": -2,
    "function(x) sum(x[-1]) # the range, as len(x)": 0.5,
    "function(x) sum(x[2:3-1])": -2,
    "function(x) sum(x[1:length(x)-1])": -2,
    "function(x) sum(2*1:3*x)": 9,
    "function(x) sum(x*3:1)": -0.5,
    "function(x) sum(x*seq(3, 1))": -0.5,
    "function(x) sum(x) + max(x, 0) + sum(pmax(x, 0))": 7.5,
    "function(x) round(2.5) + round(x[2])": 0,
}
PYTHON = [
    "D = np.array([[1, 2], [2, 4], [3, 6]])\nreturn np.sum((D[:, 1] - x[0]*D[:, 0] - x[1])**2)",
    "D = np.array([[1, 2], [2, 4], [3, 7]])\nreturn D[-1, 0]*x[0] + sum(D[1:, -1]) + D[0][1]",
    "return np.max(x, 0)",
    "return np.max(x, 0) + np.min(x, -1) + np.sum(x, 0)",
    "e = x[0] - 1\npi = 3\nreturn e**2 + math.e + pi*np.pi",
    "return np.sum(np.array((1, 2, 3))*x) + np.sum(x.T*x)",
    "return np.sum(np.array([0.5])*x)",
    "i = 2\na = x[i]\nreturn sum(a*i for i in range(3))",
    "square = lambda t: t**3\nreturn square(x[0]) + np.square(x[1])",
    "s = 0\nfor i in range(3):\n    x_i = x[i]\n    s += x_i*x[i]\nreturn s",
    "e = 1\nfor v in x:\n    e = math.e*v\n    e += 1\nreturn x[0]",
    "s = 0\nfor i in range(3):\n    s += x[i]*sum(x[i]**2 for i in range(i + 1))\nreturn s",
    "s = 0\nfor i in range(3):\n    n = len(x)\n    s += x[i]**2\nreturn s/n",
    "s = 0\nfor i in range(3):\n    g = lambda u: 2*u\n    s += g(x[1])\nreturn s",
    "a = 2\ng = lambda t: a*t\nb = g(x[0])\na = 3\nreturn b + a*x[1]",
]
NEED_LOAD = [
    "sind(x)",
    "var(x)",
    "x!",
    "for i in range(len(x)): s += x[i]**2",
    "w = [0.5]*3; sum(w*x)",
    "lambda x: np.dot([0.5]*3, x)",
    "lambda x: x[0]*sum([1, 2] + [3, 4])",
    "lambda x: max(2*[t for t in x])",
    "lambda x: np.max(x[0], x[1])",
    "lambda x: sum(x**2, 1)",
    "lambda x: (2^3)*x[0]",
    "lambda x: np.sum(abs(1j*x[j]) for j in range(2))",
    "lambda x: np.sum(x[[1, 2]])",
    "lambda x: sum(x[i - 1] for i in range(len(x)))",
    "lambda x: sum(sum(x[:-i]) for i in range(len(x)))",
    "lambda x: sum(x[:2][:3])",
    "def f(x):\n    y = x\n    y += 1\n    return sum(x)",
    "def f(x):\n    t = 0\n    for v in x:\n        t = v\n    return t",
    "def f(x):\n  a = 2\n  g = lambda t: a*t\n  a = 3\n  return g(x[0])",
    "def f(x):\n  s = 0\n  for i in range(3):\n    t = x[i]\n    s += sum(t for i in x)",
    "s = 0\nfor i = 1:n; y(i) = x(i); s = s + sum(y)^2; end; f = s;",
    "def f(x):\n  k = 3\n  s = 0\n  for i in range(k):\n    k = 1\n    s += x[i]\n  return s",
    "i = 1\ng = lambda u: u*i\ns = 0\nfor i in range(3):\n  s += g(x[i])\nreturn s",
    "a = 1\ndef f(x):\n    return a*x[0]\na = 2",
    "@(x) sum(x)/size(x, 1)",
    "@(x) sum(x)/size(x)",
    "@(x) sum(x, 1) + sum(x.^2, 2)",
    "@(x) sum(x, 3)",
    "w = [1 2 3]; sum(w.*x, 1)",
    "lambda x: np.sum(x**2, axis=1)/x.shape[0]",
    D + "t = [1 2 3]; norm(D(:,2) - x(1)*t)",
    D + "D(2)*x(1)",
    D + "sum(D(1:2,1:2)*x)",
    "A = [1 2; 3 4]; x'*A^2*x",
    "c = [1 2 3]; sum((c*x - 1).^2)",
    "c = [1; 2; 3]; sum(c(:,1).*x)",
    "t = [1 2]; D = [t', t']; sum(D(:,1).*x)",
    "sign = [1 -1]; sign(2)*x(1)",
    "@(x) sum(abs(1i*x))",
    "w = [1 2 3]; w(end) = 5; w(1)*x(1)",
    "t = [1 2 3]; y = [2; 4; 6]; norm(y - x(1)*t)",
    "function(x) {\na <- 2\npi -> a\na*x[1]\n}",
    "lambda x: x[0] % 2",
    "function y = f(x)\ny = x(1)\n+ x(2);\nend",
    "function(x) sum(x, 1)",
    "s = 0\nfor i = 1:n; s = s + 2; for j = 1:2; s = s*x(j); end; end; y = s;",
    "def f(x):\n  i = 1\n  s = 0\n  for i in range(3):\n    s += x[i]\n"
    "  return sum(x[i] for i in range(i))",
    "function(x) { s <- 0; for (i in 1:3) s <- s + sum(x[1:(i-1)]); s }",
]


def in_python(text):
    names = {"np": np, "math": math}
    exec(text, names)  # noqa: S102 (Python itself is the reference)
    return names["f"]


def as_function(body):
    return "def f(x):\n" + "".join(f"    {line}\n" for line in body.splitlines())


@pytest.mark.parametrize(("text", "value"), (MATLAB | R).items())
def test_matlab_and_r_keep_their_meaning(text, value):
    assert hsviz.formula(text, "-5:5", 3)(POINT) == pytest.approx(value)


SHADOWED = "a = 1\ng = lambda t: a*t\n" + as_function("a = 2\nreturn g(x[0]) + a")


@pytest.mark.parametrize("text", [*map(as_function, PYTHON), SHADOWED])
def test_python_keeps_its_meaning(text):
    assert hsviz.formula(text, "-5:5", 3)(POINT) == pytest.approx(in_python(text)(np.array(POINT)))


@pytest.mark.parametrize("text", NEED_LOAD)
def test_code_that_would_be_misread_points_to_load(text):
    # The site has no command line, so the message first says what to do without one.
    advice = "(Write|write|Use|Give|Put|Take|Keep|Set|Cut|Join|Rename|Shorten|Treat|Transpose) "
    with pytest.raises(InputError, match=f"{advice}.*with hsviz installed.*--load"):
        hsviz.formula(text, "-5:5")


# S is a number, V a vector, L a list, I an index and B a statement. The first five end a branch.
GRAMMAR = {
    "S": "x[I];2;a;e;math.e;t;i;np.pi;0.5;len(V);S + S;S - S;S*S;S/S;-S;(S);S**2;2**-S;abs(S);V[I]"
    ";round(S);sum(V);np.sum(V, I);sum(V, S);np.prod(V);np.mean(V);max(V);np.max(V, I);min(S, S)"
    ";np.min(S, S);np.dot(V, V);V @ V;np.linalg.norm(V);(V).max();D[I, I];D[I][I];g(S);(2^I)"
    ";sum(S for t in V);sum(S for i in range(I, I));sum([S for i, t in enumerate(V)]);sum(L)"
    ";sum(S for a, e in zip(V, V));max(S for i in range(len(x)));math.prod(V);float(S)",
    "V": "x;w;x;D[:, I];x[I:I];x[I:];x[:I];x[::2];x[::-1];V[I:];V[:I];D[I];D[I, :];D[I:, I];L;V.T"
    ";np.array(L);(V + V);(V*V);(S*V);(V*S);(V - S);(V**2);np.cumsum(V);np.diff(V);np.round(V)"
    ";np.maximum(V, S);max(V, V);np.arange(I, I);(D @ V);(V @ D);(D*V);(D.T @ V);x[L]",
    "L": "[1, 2, 3];[0.5];(2, 0, 1);[0, 1];[1, 2, 3];[S, S, S];[S];[S for t in V];L*3;2*L;L + L",
    "I": "0;1;2;-1;i;3;-2;i + 1;i - 1;-i;len(x);len(x) - 1",
    "B": "a = S;e = S;w = V;a += S;w *= S;w += V;x = V;a, e = S, S;t = S;i = I;g = lambda t: S"
    ";for t in V:\n    a += S;for i in range(I):\n    e *= S;for t in V:\n    e = S\n    a = a - S"
    ";for i in range(len(x)):\n    a += S\n    for t in V:\n        e = S",
}


def generated(pattern, rng, depth):
    def expanded(kind):
        choices = GRAMMAR[kind].split(";")
        return generated(rng.choice(choices if depth else choices[:5]), rng, max(depth - 1, 0))

    return "".join(expanded(c) if c in GRAMMAR else c for c in pattern)


def check_generated_python(seeds):
    """Return how many of the programs were read, and not refused."""
    start = "D = np.array([[1, 2, 0], [2, 5, 3], [4, 6, 9]])\na = 2\ne = 3\nt = 4\ni = 1\n"
    start += "w = [1.5, 2, 4]\ng = lambda t: t + a\n"
    count = 0
    for seed in seeds:
        rng = random.Random(seed)
        text = as_function(start + generated("B\n" * (seed % 3) + "return x[0] + S", rng, 3))
        try:
            with np.errstate(all="raise"):
                meant = float(in_python(text)(np.array(POINT)))
        except Exception:  # it means nothing in Python
            continue
        try:
            problem = hsviz.formula(text, "-5:5", 3)
        except InputError:
            continue
        assert problem(POINT) == pytest.approx(meant), text
        count += 1
    return count


@pytest.mark.filterwarnings("ignore")  # Python's, about the generated code
def test_generated_python_gives_what_python_gives():
    assert check_generated_python(range(500)) > 100


@pytest.mark.parametrize(
    "text", ["lambda x: sum(v for v in x if v > 1)", "lambda x: x[0] if x[1] > 0 else x[1]"]
)
def test_a_condition_inside_a_line_is_named_as_the_cause(text):
    with pytest.raises(hsviz.InputError, match="Conditions are not supported"):
        hsviz.formula(text, "-5:5")

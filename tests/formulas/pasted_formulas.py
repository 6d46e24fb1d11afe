# ruff: noqa: E501
"""Formulas in the spellings of their usual homes, each with the function that it means."""

import numpy as np
from numpy import cos, e, exp, pi, sin, sqrt

import hsviz


def formula(text, **settings):
    return hsviz.formula(text, "-5:5", **settings)


def i(x):
    return np.arange(1, len(x) + 1)


def sphere(x):
    return sum(x**2)


def rosenbrock(x):
    return sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def rastrigin(x):
    return 10 * len(x) + sum(x**2 - 10 * cos(2 * pi * x))


def ackley(x):
    return 20 + e - 20 * exp(-0.2 * sqrt(np.mean(x**2))) - exp(np.mean(cos(2 * pi * x)))


def griewank(x):
    return 1 + sum(x**2) / 4000 - np.prod(cos(x / sqrt(i(x))))


def schwefel_1_2(x):
    return sum(np.cumsum(x) ** 2)


def zakharov(x):
    return sum(x**2) + sum(i(x) * x / 2) ** 2 + sum(i(x) * x / 2) ** 4


def dixon_price(x):
    return (x[0] - 1) ** 2 + sum(i(x)[1:] * (2 * x[1:] ** 2 - x[:-1]) ** 2)


def levy(x):
    w = 1 + (x - 1) / 4
    middle = sum((w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2))
    return sin(pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def michalewicz(x):
    return -sum(sin(x) * sin(i(x) * x**2 / pi) ** 20)


def of(function):
    return lambda point: function(*point)


# Each entry: the text, its dimension (None: any), and the function.
# fmt: off
ENCYCLOPEDIA = [
    (r"{\displaystyle f(\mathbf {x} )=An+\sum _{i=1}^{n}\left[x_{i}^{2}-A\cos(2\pi x_{i})\right]} where {\displaystyle A=10}", None, rastrigin),
    (r"{\displaystyle f({\boldsymbol {x}})=\sum _{i=1}^{n-1}\left[100\left(x_{i+1}-x_{i}^{2}\right)^{2}+\left(1-x_{i}\right)^{2}\right]}", None, rosenbrock),
    (r"f(x,y)=-20\exp \left[-0.2{\sqrt {0.5\left(x^{2}+y^{2}\right)}}\right]-\exp \left[0.5\left(\cos 2\pi x+\cos 2\pi y\right)\right]+e+20", 2, ackley),
    (r"{\displaystyle f(x,y)=(x^{2}+y-11)^{2}+(x+y^{2}-7)^{2}.\quad }", 2, himmelblau),
    (r"f(x,y)=100{\sqrt {\left|y-0.01x^{2}\right|}}+0.01\left|x+10\right|.", 2, of(lambda x, y: 100 * sqrt(abs(y - 0.01 * x * x)) + 0.01 * abs(x + 10))),
    (r"f(x,y)=\sin ^{2}3\pi x+\left(x-1\right)^{2}\left(1+\sin ^{2}3\pi y\right)", 2, of(lambda x, y: sin(3 * pi * x) ** 2 + (x - 1) ** 2 * (1 + sin(3 * pi * y) ** 2))),
    (r"f(x,y)=-\left|\sin x\cos y\exp \left(\left|1-{\frac {\sqrt {x^{2}+y^{2}}}{\pi }}\right|\right)\right|", 2, of(lambda x, y: -abs(sin(x) * cos(y) * exp(abs(1 - np.hypot(x, y) / pi))))),
    (r"f(x,y)=-\left(y+47\right)\sin {\sqrt {\left|{\frac {x}{2}}+\left(y+47\right)\right|}}-x\sin {\sqrt {\left|x-\left(y+47\right)\right|}}", 2, of(lambda x, y: -(y + 47) * sin(sqrt(abs(x / 2 + y + 47))) - x * sin(sqrt(abs(x - y - 47))))),
    (r"f(x,y)=0.5+{\frac {\sin ^{2}\left(x^{2}-y^{2}\right)-0.5}{\left[1+0.001\left(x^{2}+y^{2}\right)\right]^{2}}}", 2, of(lambda x, y: 0.5 + (sin(x * x - y * y) ** 2 - 0.5) / (1 + 0.001 * (x * x + y * y)) ** 2)),
    (r"f({\boldsymbol {x}})={\frac {\sum _{i=1}^{n}x_{i}^{4}-16x_{i}^{2}+5x_{i}}{2}}", None, lambda x: sum(x**4 - 16 * x**2 + 5 * x) / 2),
    (r"f(x,y)=2x^{2}-1.05x^{4}+{\frac {x^{6}}{6}}+xy+y^{2}", 2, of(lambda x, y: 2 * x**2 - 1.05 * x**4 + x**6 / 6 + x * y + y * y)),
    (r"1+{\frac {1}{4000}}\sum _{i=1}^{n}x_{i}^{2}-\prod _{i=1}^{n}\cos \left({\frac {x_{i}}{\sqrt {i}}}\right)", None, griewank),
    (r"f ( x , y ) = ( a − x ) 2 + b ( y − x 2 ) 2 {\displaystyle f(x,y)=(a-x)^{2}+b(y-x^{2})^{2}}, where a = 1 and b = 100.", 2, rosenbrock),
    ("f(x, y) = (1.5 − x + xy)² + (2.25 − x + xy²)²", 2, of(lambda x, y: (1.5 - x + x * y) ** 2 + (2.25 - x + x * y * y) ** 2)),
    ("f(x) = Σ xᵢ²", None, sphere),
    ("10n + ∑ᵢ₌₁ⁿ (xᵢ² − 10 cos(2πxᵢ))", None, rastrigin),
]
PAPERS = [
    (r"$f_3(\vec{x}) = \sum_{i=1}^{n}\left(\sum_{j=1}^{i} x_j\right)^2$", None, schwefel_1_2),
    (r"f_2 = \sum_{i=1}^n |x_i| + \prod_{i=1}^n |x_i|", None, lambda x: sum(abs(x)) + np.prod(abs(x))),
    (r"f(x)=\max_i\{|x_i|, 1\le i\le n\}", None, lambda x: max(abs(x))),
    (r"\max_{1\le i\le n}\{|x_i|, 1\le i\le D\}", None, lambda x: max(abs(x))),
    (r"\max_i\{x_i x_{i+1}, 1\le i\le n\}", None, lambda x: max(x[:-1] * x[1:])),
    (r"f_4(x) = \max_i |x_i|", None, lambda x: max(abs(x))),
    (r"\max_{1 \leq i \leq n} \lvert x_i \rvert", None, lambda x: max(abs(x))),
    (r"f_6(x)=\sum_{i=1}^{D}\left(\lfloor x_i+0.5\rfloor\right)^2", None, lambda x: sum(np.floor(x + 0.5) ** 2)),
    (r"f(\mathbf{x}) = 418.9829d - \sum_{i=1}^d x_i \sin(\sqrt{|x_i|})", None, lambda x: 418.9829 * len(x) - sum(x * sin(sqrt(abs(x))))),
    (r"\sum_{i=1}^n x_i^2 + \left(\sum_{i=1}^n 0.5ix_i\right)^2 + \left(\sum_{i=1}^n 0.5 i x_i\right)^4", None, zakharov),
    (r"\[ f(x) = (x_1-1)^2 + \sum\limits_{i=2}^{n} i\,(2x_i^2 - x_{i-1})^2 \]", None, dixon_price),
    (r"\sin^2(\pi w_1) + \sum_{i=1}^{d-1}(w_i-1)^2[1+10\sin^2(\pi w_i+1)] + (w_d-1)^2[1+\sin^2(2\pi w_d)], \text{ where } w_i = 1+\frac{x_i-1}{4}", None, levy),
    (r"-\sum_{i=1}^{d}\sin(x_i)\sin^{2m}\left(\frac{ix_i^2}{\pi}\right), \quad m=10", None, michalewicz),
    (r"\sum_{i=1}^{n-1} (1-x_i)^2 + 100 (x_{i+1}-x_i^2)^2", None, rosenbrock),
    (r"10 n + \sum_1^n (x_i^2 - 10 \cos(2 \pi x_i))", None, rastrigin),
    (r"f_{\text{Salomon}}(x) = 1 - \cos \left (2 \pi \|x\| \right) + 0.1 \|\mathbf{x}\|_2", None, lambda x: 1 - cos(2 * pi * sqrt(sphere(x))) + 0.1 * sqrt(sphere(x))),
    (r"\left(\sum_{i=1}^5 i\cos((i+1)x_1+i)\right)\left(\sum_{i=1}^5 i\cos((i+1)x_2+i)\right)", 2, lambda x: np.prod([sum(k * cos((k + 1) * t + k) for k in range(1, 6)) for t in x])),
    (r"\sum_{i=1}^{D}\sum_{k=0}^{20} a^k\cos(2\pi b^k(x_i+0.5)) \text{ with } a=0.5, b=3", None, lambda x: sum(0.5**k * cos(2 * pi * 3.0**k * (t + 0.5)) for t in x for k in range(21))),
    (r"\sum_{i=1}^{n} (10^6)^{\frac{i-1}{n-1}} x_i^2", None, lambda x: sum(1e6 ** ((i(x) - 1) / (len(x) - 1)) * x**2)),
    (r"\sum_{i=1}^{n/4}[(x_{4i-3}+10x_{4i-2})^2+5(x_{4i-1}-x_{4i})^2]", 4, lambda x: (x[0] + 10 * x[1]) ** 2 + 5 * (x[2] - x[3]) ** 2),
    (r"\sum_{i=1}^{n-1}\sum_{j=i+1}^{n} \frac{1}{|x_i - x_j|}", None, lambda x: sum(1 / abs(a - b) for k, a in enumerate(x) for b in x[k + 1 :])),
    (r"\sum_{i=0}^{n-1} (i+1) \cdot x_i^4", None, lambda x: sum(i(x) * x**4)),
    (r"\begin{equation}\min_{x} \; f(x) = x_1 e^{-x_1^2-x_2^2} \times 10^{-3}\label{eq:f}\end{equation}", 2, of(lambda a, b: a * exp(-a * a - b * b) / 1000)),
    ("Minimize f(T_s, T_h, R, L) = 0.6224T_sRL + 1.7781T_hR^2 + 3.1661T_s^2L", 4, of(lambda s, h, r, n: 0.6224 * s * r * n + 1.7781 * h * r * r + 3.1661 * s * s * n)),
    ("C(P1, P2) = 561 + 7.92P1 + 0.001562P1^2 + 7.85 P_2", 2, of(lambda a, b: 561 + 7.92 * a + 0.001562 * a * a + 7.85 * b)),
    ("l = 100\nf(A_1, A_2) = (2√(2) A₁ + A_2) × l", 2, of(lambda a, b: (2 * sqrt(2) * a + b) * 100)),
    (r"z = f(x,y) = \sqrt[3]{x} + \log_{10}(1 + y^2)", 2, of(lambda x, y: np.cbrt(x) + np.log10(1 + y * y))),
    (r"f(\alpha, \beta) = \alpha^2\beta + \tfrac12\beta", 2, of(lambda a, b: a * a * b + b / 2)),
    ("f(x1, ..., xn) = sum_{i=1}^n i*x_i^2", None, lambda x: sum(i(x) * x**2)),
]
MATLAB = [
    ("fun = @(x)100*(x(2) - x(1)^2)^2 + (1 - x(1))^2;", 2, rosenbrock),
    ("@(x) sum(100*(x(2:end)-x(1:end-1).^2).^2 + (x(1:end-1)-1).^2)", None, rosenbrock),
    ("y = 10*length(x) + sum(x.^2 - 10*cos(2*pi.*x));", None, rastrigin),
    ("z = (x'*x)/4000 - prod(cos(x./sqrt(1:numel(x)))) + 1;", None, griewank),
    ("function [y] = ackley(xx)\n% any dimension\nA = 20;B=0.2;C=2*pi;\ny = -A*exp(-B*sqrt(mean(xx.^2))) - ...\n  exp(mean(cos(C*xx)))+A+exp(1);\nend", None, ackley),
    ("function s = f(x)\n  d = size(x, 2);\n  s = 10*d + sum(x.^2 - 10*cos(2*pi*x), 2); % rows\nend", None, rastrigin),
    ("function y = rosen(xx)\nd = length(xx);\nsum = 0;\nfor ii = 1:(d-1)\n\txi = xx(ii);\n\txnext = xx(ii+1);\n\tnew = 100*(xnext-xi^2)^2 + (xi-1)^2;\n\tsum = sum + new;\nend\ny = sum;\nend", None, rosenbrock),
    ("outer = 0;\nfor i = 1:n\n inner = 0;\n for j = 1:i\n  inner = inner + x(j);\n end\n outer = outer + inner^2;\nend", None, schwefel_1_2),
    ("s = 0; p = 1; for i = 1:n; s = s + x(i)^2; p = p*cos(x(i)/sqrt(i)); end; y = s/4000 - p + 1;", None, griewank),
    ("Z = (X.^2 + Y - 11).^2 + (X + Y.^2 - 7).^2;", 2, himmelblau),
    ("f = @(x,y) x.*exp(-x.^2-y.^2)+(x.^2+y.^2)/20;", 2, of(lambda x, y: x * exp(-x * x - y * y) + (x * x + y * y) / 20)),
    ("x1 = x(:,1); x2 = x(:,2); scores = (x1.^2 + x2 - 11).^2 + (x1 + x2.^2 - 7).^2", 2, himmelblau),
    ("o = max(abs(x), [], 2);", None, lambda x: max(abs(x))),
    ("sum(cumsum(x).^2)", None, schwefel_1_2),
    ("norm(x - [1 -2 3])^2", 3, lambda x: sphere(x - [1, -2, 3])),
    ("H = [2 1; 1 4]; c = [1; -1]; f = 0.5*x'*H*x + c'*x", 2, lambda x: x @ [[2, 1], [1, 4]] @ x / 2 + x[0] - x[1]),
    ("sum(x(1:2:end).^2) + x(end)", None, lambda x: sphere(x[::2]) + x[-1]),
]
R = [
    ("f <- function(x) 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2", 2, rosenbrock),
    ("fr <- function(x) {   ## banana\n    x1 <- x[1]\n    x2 <- x[2]\n    100 * (x2 - x1 * x1)^2 + (1 - x1)^2\n}", 2, rosenbrock),
    ("ackley <- function(xx, a=20, b=0.2, c=2*pi)\n{\n  d <- length(xx)\n  sum1 <- sum(xx^2)\n  sum2 <- sum(cos(c*xx))\n  y <- -a * exp(-b*sqrt(sum1/d)) - exp(sum2/d) + a + exp(1)\n  return(y)\n}", None, ackley),
    ("function(x) sum(100*(x[-1] - x[-length(x)]^2)^2 + (1 - x[-length(x)])^2)", None, rosenbrock),
    ("g <- function(xx) {\n ii <- c(1:length(xx))\n sum <- sum(xx^2/4000)\n prod <- prod(cos(xx/sqrt(ii)))\n sum - prod + 1\n}", None, griewank),
    ("f <- function(x) { n <- length(x); (x[1]-1)^2 + sum((2:n)*(2*x[2:n]^2 - x[1:(n-1)])^2) }", None, dixon_price),
    ("f <- function(x) {\n s <- 0\n for (i in seq_along(x)) {\n  s <- s + x[i]^2\n }\n s\n}", None, sphere),
    ("Rastrigin <- function(x1, x2) { 20 + x1^2 + x2^2 - 10*(cos(2*pi*x1) + cos(2*pi*x2)) }", 2, rastrigin),
    ("f <- sum((x - c(1, 2, 3))^2)", 3, lambda x: sphere(x - [1, 2, 3])),
]
PYTHON = [
    ("lambda x: (x[0]**2 + x[1] - 11)**2 + (x[0] + x[1]**2 - 7)**2", 2, himmelblau),
    ("sum(100.0*(x[1:]-x[:-1]**2.0)**2.0 + (1-x[:-1])**2.0)", None, rosenbrock),
    ("return 10*len(x) + np.sum(x**2 - 10*np.cos(2*np.pi*x))", None, rastrigin),
    ('import numpy as np\n\ndef ackley(x: np.ndarray, a=20) -> float:\n    """Any dimension."""\n    x = np.asarray(x)\n    d = x.shape[0]  # size\n    return (-a * np.exp(-0.2 * np.sqrt(np.sum(x * x) / d))\n            - np.exp(np.mean(np.cos(2 * np.pi * x))) + a + np.e)', None, ackley),
    ("def levy(x):\n    w = 1 + (x - 1) / 4\n    a = np.sin(np.pi * w[0]) ** 2\n    b = sum((w[:-1] - 1) ** 2 * (1 + 10 * np.sin(np.pi * w[:-1] + 1) ** 2))\n    c = (w[-1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2)\n    return a + b + c", None, levy),
    ("def f(x):\n    s = np.dot(0.5 * np.arange(1, len(x) + 1), x)\n    return x @ x + s**2 + \\\n        pow(s, 4)", None, zakharov),
    ("def f(p):\n    x, y = p\n    return (x**2 + y - 11)**2 + (x + y**2 - 7)**2", 2, himmelblau),
    ("def f(X):\n    return (1 - X[:,0])**2 + 100 * (X[:,1] - X[:,0]**2)**2", 2, rosenbrock),
    ("def f(x):\n    m = 10\n    c = 0\n    for i in range(0, len(x)):\n        c += math.sin(x[i]) * math.sin((i + 1) * x[i] ** 2 / math.pi) ** (2 * m)\n    return -c", None, michalewicz),
    ("10*len(x) + sum([xi**2 - 10*math.cos(2*math.pi*xi) for xi in x])", None, rastrigin),
    ("sum(sum(x[:i+1])**2 for i in range(len(x)))", None, schwefel_1_2),
    ("sum(abs(v)**(k + 2) for k, v in enumerate(x))", None, lambda x: sum(abs(x) ** (i(x) + 1))),
    ("sum(100*(b - a*a)**2 + (1 - a)**2 for a, b in zip(x[:-1], x[1:]))", None, rosenbrock),
    ("f = lambda x, y: np.power(x - 1, 2) + np.square(y)", 2, of(lambda x, y: (x - 1) ** 2 + y * y)),
    ("np.linalg.norm(x)**2 + np.abs(x).max() + (x**2).sum(axis=-1)", None, lambda x: 2 * sphere(x) + max(abs(x))),
    ("np.sum(np.diff(x)**2) + np.linalg.norm(x, ord=1)", None, lambda x: sphere(np.diff(x)) + sum(abs(x))),
    ("p[0]**2 + 3*p[1]", 2, lambda x: x[0] ** 2 + 3 * x[1]),
]
OTHERS = [
    ("f[x_, y_] := (x^2 + y - 11)^2 + (x + y^2 - 7)^2", 2, himmelblau),
    ("f[x_,y_] := -Cos[x] Cos[y] Exp[-((x - Pi)^2 + (y - Pi)^2)]", 2, of(lambda x, y: -cos(x) * cos(y) * exp(-((x - pi) ** 2) - (y - pi) ** 2))),
    ("f[x_] := Sum[x[[i]]^2 - 10 Cos[2 Pi x[[i]]] + 10, {i, 1, Length[x]}]", None, rastrigin),
    ("f(x) = sum(x[i]^2 - 10cos(2pi*x[i]) + 10 for i in 1:length(x))", None, rastrigin),
    ("x -> sum(abs.(x) .^ 3)", None, lambda x: sum(abs(x) ** 3)),
    ("a = 1\nb = 100\n(a - x)^2\n  + b(y - x^2)^2", 2, rosenbrock),
    ("r = sqrt(x^2 + y^2)\n-sin(r)/r", 2, lambda x: -np.sinc(np.hypot(*x) / pi)),
    ("g(t) = t^2 - 10cos(2pi t); 20 + g(x) + g(y)", 2, rastrigin),
    ("sum(sum(x_j, j=1..i)^2, i=1..n)", None, schwefel_1_2),
    ("sum(sum(x(1:i))^2)", None, schwefel_1_2),
]
# fmt: on

PASTED = [*ENCYCLOPEDIA, *PAPERS, *MATLAB, *R, *PYTHON, *OTHERS]

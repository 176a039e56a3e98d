"""The programs of bench/problems/nonlinear.ts, in its order: each one's objective with its gradient, and its constraints."""

import numpy as np


def valleys(n):
    steepness = 10 + 90 * np.arange(0, n, 2) / n

    def objective(x):
        wall, floor, gradient = x[1::2] - x[::2] ** 2, 1 - x[::2], np.empty(n)
        gradient[1::2] = 2 * steepness * wall
        gradient[::2] = -2 * (x[::2] * gradient[1::2] + floor)
        return steepness @ wall**2 + floor @ floor, gradient

    return objective, []


def problem71(_):
    def objective(x):
        a, b, c, d = x
        return a * d * (a + b + c) + c, np.array([d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)])

    return objective, [
        {"type": "ineq", "fun": lambda x: x.prod() - 25, "jac": lambda x: x.prod() / x},
        {"type": "eq", "fun": lambda x: x @ x - 40, "jac": lambda x: 2 * x},
    ]


def chain(n):
    links, slopes, i = n // 2 + 1, np.tile([0, 2 / n], n // 2), np.arange(n)
    stiffness = (links / 2) ** 2

    def spans(x):
        joints = np.concatenate([[0, 1], x, [1, 1]])
        return joints[2:] - joints[:-2]

    def lengths(x):
        squares = spans(x) ** 2
        return stiffness * (squares[::2] + squares[1::2]) - 1

    def jacobian(x):
        pulls, rows = 2 * stiffness * spans(x), np.zeros((links, n))
        rows[i // 2, i], rows[i // 2 + 1, i] = pulls[:-2], -pulls[2:]
        return rows

    return lambda x: (slopes @ x, slopes), [{"type": "eq", "fun": lengths, "jac": jacobian}]


PROGRAMS = [valleys, problem71, chain]

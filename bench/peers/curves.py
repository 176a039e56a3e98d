"""The curves of bench/problems/curves.ts, in its order: each one's values, and its Jacobian by columns."""

import numpy as np


def decay(p, x):
    return p[0] * np.exp(-p[1] * x) + p[2]


def decay_jacobian(p, x):
    e = np.exp(-p[1] * x)
    return [e, -p[0] * x * e, np.ones_like(x)]


def peaks(p, x):
    return p[0] * np.exp(-(((x - p[1]) / p[2]) ** 2)) + p[3] * np.exp(-(((x - p[4]) / p[5]) ** 2)) + p[6] + p[7] * x


def peaks_jacobian(p, x):
    u, v = (x - p[1]) / p[2], (x - p[4]) / p[5]
    e, f = np.exp(-u * u), np.exp(-v * v)
    g, h = (2 * p[0] / p[2]) * e * u, (2 * p[3] / p[5]) * f * v
    return [e, g, g * u, f, h, h * v, np.ones_like(x), x]


def logistic(p, x):
    return p[0] + p[1] / (1 + np.exp(-p[2] * (x - p[3])))


def logistic_jacobian(p, x):
    s = 1 / (1 + np.exp(-p[2] * (x - p[3])))
    slope = p[1] * s * (1 - s)
    return [np.ones_like(x), s, slope * (x - p[3]), -p[2] * slope]


CURVES = [(decay, decay_jacobian), (peaks, peaks_jacobian), (logistic, logistic_jacobian)]

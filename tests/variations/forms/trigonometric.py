import numpy as np


def sin(v, k):
    return v.w * np.sin(v.p)


def cos(v, k):
    return v.w * np.cos(v.p)


def tan(v, k):
    return v.w * np.tan(v.p)


def sinh(v, k):
    return v.w * np.sinh(v.p)


def cosh(v, k):
    return v.w * np.cosh(v.p)


def tanh(v, k):
    return v.w * np.tanh(v.p)


def sec(v, k):
    return v.w / np.cos(v.p)


def csc(v, k):
    return v.w / np.sin(v.p)


def cot(v, k):
    return v.w / np.tan(v.p)


def sech(v, k):
    return v.w / np.cosh(v.p)


def csch(v, k):
    return v.w / np.sinh(v.p)


def coth(v, k):
    return v.w / np.tanh(v.p).conj()


def cosine(v, k):
    return v.w * np.cos(np.pi * v.x + 1j * v.y)


def foci(v, k):
    return v.w * (np.sinh(v.x) + 1j * np.sin(v.y)) / (np.cosh(v.x) - np.cos(v.y))

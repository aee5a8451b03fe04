import numpy as np

from tests.variations.trial import Result, case


@case(offset=0.2, angle=0.7, scale=1.6)
def dc_linear(v, k):
    total = v.sum + v.w * v.p
    along = np.cos(k.angle) * total.real + np.sin(k.angle) * total.imag + k.offset
    return Result(v.w * v.p, color=abs((along / k.scale + 1) / 2) % 1)

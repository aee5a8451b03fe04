import numpy as np

from tests.variations.trial import case


@case(c1=0.4, c2=0.3)
def curl(v, k):
    return v.w * v.p / np.polyval([k.c2, k.c1, 1], v.p)


@case(re_a=0.9, im_a=0.3, re_b=-0.4, im_b=0.5, re_c=0.35, im_c=-0.25, re_d=1.1, im_d=0.2)
def mobius(v, k):
    a, b, c, d = (complex(getattr(k, f"re_{n}"), getattr(k, f"im_{n}")) for n in "abcd")
    return v.w * (a * v.p + b) / (c * v.p + d)


@case(angle=0.5, dist=2.5)
def perspective(v, k):
    tilt = k.angle * np.pi / 2
    return v.w * (v.x + 1j * v.y * np.cos(tilt)) / (1 - v.y * np.sin(tilt) / k.dist)

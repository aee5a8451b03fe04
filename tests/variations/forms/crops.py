import numpy as np

from tests.variations.trial import Result, case


@case(left=0.9, right=-0.6, top=-0.5, bottom=0.8, scatter_area=0.4)
@case(zero=1)
@case(zero=1, dialect="jwildfire")
def crop(v, k):
    def cropped(a, ends):
        edge = np.clip(a, min(ends), max(ends))
        return edge + np.sign(edge - a) * v.random() * np.ptp(ends) / 2 * k.scatter_area, edge != a

    (x, beside), (y, beyond) = cropped(v.x, (k.left, k.right)), cropped(v.y, (k.top, k.bottom))
    is_cut = (beside | beyond) & bool(k.zero)
    out = v.w * (x + 1j * y) * ~is_cut
    return Result(out, hide=is_cut, sum=0) if v.dialect == "jwildfire" else out


@case(radius=0.8, x=0.2, y=-0.3, scatter_area=0.4, zero=0)
@case(dialect="jwildfire")
def circlecrop(v, k):
    center, is_theirs = complex(k.x, k.y), v.dialect == "jwildfire"
    reach, outside = abs(v.p - center), abs(v.p - center) > k.radius
    reach = np.where(outside, k.radius + k.scatter_area * v.random() / 2, reach)
    out, stays = center + v.w * reach * np.exp(1j * np.angle(v.p - center)), ~outside | (not k.zero)
    height = 0 if is_theirs else v.w * v.z
    return Result(out * stays, height, hide=~stays & is_theirs, sum=v.sum * stays)

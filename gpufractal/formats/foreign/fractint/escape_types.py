"""Fractint's escape-time types, in our formulas.

f1[...] to f4[...] are the entry's functions, GONE[...] is its bailout test, and N is its whole
parameter `n`. A type that starts from `start` has the pixel as c, and adds `z0` to the start; in
any other the pixel is the first z.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from gpufractal.formats.foreign.fractint.templates import USUAL_FUNCTIONS

_USUAL = "-2/2/-1.5/1.5"


class EscapeType(NamedTuple):
    formula: str  # the next z, or statements
    params: str = ""  # in Fractint's order, with their defaults
    corners: str = _USUAL
    bailout: float = 4  # the square of the radius
    start: str = ""
    init: str = ""  # statements
    until: str = ""  # B is the bailout, R its root and H a pixel's size
    only_until: bool = False  # the radius ends no orbit
    last: str = ""  # if given, `until` is tested before each step, and this is then the last z
    least: int | None = None  # of N
    functions: str = USUAL_FUNCTIONS
    numbering: tuple[str, ...] = ()  # a coloring's statements, which give `index` for the count


_LEFT, _WIDE, _WIDER = "-2.5/1.5/-1.5/1.5", "-4/4/-3/3", "-8/8/-6/6"


def _mandel(formula: str, params: str = "", corners: str = _USUAL, **rest: Any) -> EscapeType:
    return EscapeType(formula, f"z0=0/0 {params}", corners, **{"start": "c", **rest})


def _pair(
    names: str,
    formula: str,
    c: str,
    params: str = "",
    corners: tuple[str, str] = (_USUAL, _USUAL),
    start: str = "c",
    **rest: Any,
) -> dict[str, EscapeType]:
    """Return a type of the parameter plane and its Julia type, whose default is `c`."""
    mandel, julia = names.split()
    return {
        mandel: _mandel(formula, params, corners[0], start=start, **rest),
        julia: EscapeType(formula, f"c={c} {params}", corners[1], **rest),
    }


_OFF_CENTER = _LEFT, _USUAL
_MAGNET_1 = "((z^2 + c - 1)/(2*z + c - 2))^2"
_MAGNET_2 = "((z^3 + 3*(c - 1)*z + (c - 1)*(c - 2))/(3*z^2 + 3*(c - 2)*z + (c - 1)*(c - 2) + 1))^2"
_MAGNET: dict[str, Any] = {"start": "0", "bailout": 100, "until": "norm(z - 1) < 1/32768"}
_EITHER = "if(norm(z) < shift, f1[z], f2[z])"
_SCALED_POWER = "w = z^(z - 1)"
_RATES = "re(@)*(1 - im(@)) + i*im(@)*(re(@) - 1)"
_HEUN = f"u = {_RATES.replace('@', 'z')}; v = z + p*u; z += h/2*(u + {_RATES.replace('@', 'v')})"
_HALLEY = "z - (r + i*s)*(z^(N + 1) - z)/(D - (N + 1)*N*z^(N - 1)*(z^(N + 1) - z)/(2*D))"
# A number of four parts is z + w j.
_FOUR_PARTS: dict[str, Any] = {"bailout": 64, "until": "norm(z) + norm(w) > B", "only_until": True}
_SLICE, _JULIA_SLICE = "unused=0/0 k=0/0", "c=-0.745/0 k=0.113/0.05 w0=0/0"
_QUATERNION = "u = norm(w); w = 2*re(z)*w + k; z = z^2 - u + c"
_HYPERCOMPLEX = "u = f1[z + i*w]; v = f1[z - i*w]; z = (u + v)/2 + c; w = i*(v - u)/2 + k"
_NEWTON = EscapeType(
    "((N - 1)*z + (1/z)^(N - 1))/N",
    "n=3 stripes=0",
    until="norm(z^N - 1) < 0.3*pi/N",
    only_until=True,
    last="z^N",
    least=2,
)
_COMPLEX_NEWTON = EscapeType(
    "((p - 1)*z + r*z^(1 - p))/p",
    "p=3/0 r=1/0",
    until="norm(z^p - r) < 0.001",
    only_until=True,
    last="z^p",
)
_ROOT = "root = mod(round(N*arg(zprev)/(2*pi)), N)"
_SHEET = "root = round(im(p*log(if(abs(im(zprev)) < 0.01, re(zprev), zprev)))/(2*pi)) + 2"


def _slices(names: str, step: str, last: str = "") -> dict[str, EscapeType]:
    mandel, julia = names.split()
    row = EscapeType(step, last=last, **_FOUR_PARTS)
    return {
        mandel: row._replace(params=_SLICE, start="0"),
        julia: row._replace(params=_JULIA_SLICE, init="w = w0"),
    }


ESCAPE_TYPES: dict[str, EscapeType] = {
    **_pair("mandel julia", "z^2 + c", "0.3/0.6", corners=_OFF_CENTER),
    **_pair("mandel4 julia4", "if(GONE[z^2], z^2, z^4 + c)", "0.6/0.55"),
    **_pair("manzpower julzpower", "z^p + c", "0.3/0.6", "p=2/0"),
    **_pair("manzzpwr julzzpwr", "z^z + z^N + c", "-0.3/0.3", "n=2", _OFF_CENTER),
    **_pair(
        "mandellambda lambda",
        "c*z*(1 - z)",
        "0.85/0.6",
        corners=("-3/5/-3/3", "-1.5/2.5/-1.5/1.5"),
        start="0.5",
    ),
    **_pair(
        "mandelfn lambdafn",
        "c*f1[z]",
        "1/0.4",
        corners=(_WIDER, _WIDE),
        bailout=64,
        until="max(abs(re(z)), abs(im(z))) >= R",
        last="z",
        only_until=True,
    ),
    **_pair("manfn+zsqrd julfn+zsqrd", "f1[z] + z^2 + c", "-0.5/0.5", corners=_OFF_CENTER),
    **_pair("manfn+exp julfn+exp", "f1[z] + exp(z) + c", "0/0", corners=(_WIDER, _WIDE)),
    "manlam(fn||fn)": _mandel(f"c*{_EITHER}", "shift=10", _WIDE, bailout=64),
    "lambda(fn||fn)": EscapeType(f"c*{_EITHER}", "c=1/0.1 shift=1", _WIDE, 64),
    "mandel(fn||fn)": _mandel(f"{_EITHER} + c", "shift=0.5", _WIDE, bailout=64),
    "julia(fn||fn)": EscapeType(f"{_EITHER} + c", "c=0/0 shift=8", _WIDE, 64),
    "fn(z)+fn(pix)": _mandel("f1[z] + q*f2[c]", "q=1/0", "-3.6/3.6/-2.7/2.7", bailout=64),
    "fn(z*z)": EscapeType("f1[z^2]", "", _WIDE),
    "fn*fn": EscapeType("f1[z]*f2[z]", "", _WIDE, 64),
    "fn*z+z": EscapeType("p*z*f1[z] + q*z", "p=1/0 q=1/0", _WIDE, 64),
    "fn+fn": EscapeType("p*f1[z] + q*f2[z]", "p=1/0 q=1/0", _WIDE, 64),
    "sqr(fn)": EscapeType("f1[z]^2", "", _WIDE, 64),
    "sqr(1/fn)": EscapeType("(1/f1[z])^2", "", _WIDE, 64),
    **_pair("barnsleym1 barnsleyj1", "c*if(re(z) >= 0, z - 1, z + 1)", "0.6/1.1"),
    **_pair("barnsleym2 barnsleyj2", "c*if(im(c*z) >= 0, z - 1, z + 1)", "0.6/1.1"),
    **_pair("barnsleym3 barnsleyj3", "z^2 - 1 + if(re(z) > 0, 0, c*re(z))", "0.1/0.36"),
    "marksmandel": _mandel("w*z^2 + c", "n=1", init="w = z^(N - 1)", least=1),
    "marksjulia": EscapeType("c^(N - 1)*z^2 + c", "c=0.1/0.9 n=1", least=1),
    **_pair("cmplxmarksmand cmplxmarksjul", "c^(p - 1)*z^2 + c", "0.3/0.6", "p=1/0"),
    "marksmandelpwr": _mandel("w*f1[z] + c", "", _LEFT, init=_SCALED_POWER),
    "tim's_error": _mandel(
        "u = re(f1[z]*w); z = u + i*(u*im(w) - im(f1[z])*re(w)) + c",
        corners="-2.9/4.3/-2.7/2.7",
        init=_SCALED_POWER,
    ),
    "manowar": _mandel("z^2 + zprev + c", "", _LEFT, init="zprev = c"),
    "manowarj": EscapeType("z^2 + zprev + c", "c=0/0", _LEFT, init="zprev = z"),
    "spider": _mandel("z = z^2 + w; w = w/2 + z", "", _LEFT, init="w = c"),
    **_slices("quat quatjul", _QUATERNION, last="z"),
    **_slices("hypercomplex hypercomplexj", _HYPERCOMPLEX),
    "tetrate": _mandel("c^z"),
    # PHOENIX[p] is the polynomial that N chooses.
    **_pair(
        "mandphoenix phoenix", "PHOENIX[re(c)] + im(c)*zprev", "0.56667/-0.5", "n=0", _OFF_CENTER
    ),
    "mandphoenixclx": _mandel("PHOENIX[c] + q*zprev", "q=0.5/0 n=0", _LEFT),
    "phoenixcplx": EscapeType("PHOENIX[c] + q*zprev", "c=0.2/0 q=0.3/0 n=0"),
    **_pair("magnet1m magnet1j", _MAGNET_1, "0/0", "", (_WIDE, _WIDER), **_MAGNET),
    **_pair("magnet2m magnet2j", _MAGNET_2, "0/0", "", ("-1.5/3.7/-1.95/1.95", _WIDER), **_MAGNET),
    "newton": _NEWTON,
    "newtbasin": _NEWTON._replace(
        numbering=(_ROOT, "index = 1 + if(stripes, mod(root, 8) + 8*mod(n, 2), root)")
    ),
    "complexnewton": _COMPLEX_NEWTON,
    "complexbasin": _COMPLEX_NEWTON._replace(
        numbering=(_SHEET, "index = max(root + 128*(root < 0), 1)")
    ),
    "dividebrot5": EscapeType(
        "if(norm(z) == 0, 0, z^2/(z^(2 - N) + b)) + c", "n=2 b=0", _LEFT, 16, start="0"
    ),
    # Its color takes the place of a count, so we count up to that.
    "circle": EscapeType(
        "count += 1",
        "m=200000",
        init="color = mod(floor(m*norm(z)), 256)",
        until="count >= color",
        only_until=True,
    ),
    "halley": EscapeType(
        _HALLEY.replace("D", "((N + 1)*z^N - 1)"),
        "n=6 r=1 epsilon=0.0001 s=0",
        until="abs(norm(z) - norm(zprev)) < epsilon",
        only_until=True,
        least=2,
    ),
    "sierpinski": EscapeType(
        "2*z - if(im(z) > 0.5, i, re(z) > 0.5)", "", "-1.3333333/2.1333333/-0.9/1.7", 127
    ),
    "unity": EscapeType(
        "(2 - norm(z))*re(z)*(2 - norm(z) + i)",
        until="norm(z) > 2 or abs(norm(z) - 1) < H",
        last="z",
        only_until=True,
    ),
    "popcornjul": EscapeType(
        "z - h*f1[im(z) + f2[k*im(z)]] - i*conj(h*f3[re(z) + f4[k*re(z)]])",
        "h=0.05/0 k=3/0",
        "-3/3/-2.25/2.25",
        functions="sin/tan/sin/tan",
    ),
    "volterra-lotka": EscapeType(
        _HEUN,
        "h=0.739 p=0.739",
        "0/6/0/4.5",
        256,
    ),
}
ESCAPE_TYPES["mandphoenixcplx"] = ESCAPE_TYPES["mandphoenixclx"]

# Where mandelfn and lambdafn look for an orbit's end, by their function.
_UPWARD, _SIDEWAYS = "abs(im(z)) >= R", "abs(re(z)) >= R"
_EXPONENTIAL = "abs(im(z)) >= {} or abs(re(z)) >= {} or re(z) >= B and cos(im(z)) >= 0"
OLD_EXPONENTIAL = _EXPONENTIAL.format(1e8, 640)  # up to version 20.02
_BY_FUNCTION = {"sin": _UPWARD, "cosxx": _UPWARD, "sinh": _SIDEWAYS, "cosh": _SIDEWAYS}
_BY_FUNCTION["exp"] = _EXPONENTIAL.format(1000, 8)
ENDINGS = {"mandelfn": _BY_FUNCTION, "lambdafn": _BY_FUNCTION | {"cos": _UPWARD}}
BAILOUT_TESTS = {
    "mod": "",
    "real": "re(z)^2 >= B",
    "imag": "im(z)^2 >= B",
    "or": "max(re(z)^2, im(z)^2) >= B",
    "and": "min(re(z)^2, im(z)^2) >= B",
    "manh": "(abs(re(z)) + abs(im(z)))^2 >= B",
    "manr": "(re(z) + im(z))^2 >= B",
}

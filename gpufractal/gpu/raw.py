"""OpenGL calls that moderngl lacks, and keeping a caller's state as it was."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

if sys.platform == "win32":
    PROTOTYPE = ctypes.WINFUNCTYPE
else:
    PROTOTYPE = ctypes.CFUNCTYPE

TEXTURE_UNITS = 15  # we bind no others, besides moderngl's own default one
_TEXTURE0, TEXTURE_2D = 0x84C0, 0x0DE1
_SWITCHES = {
    "blend": 0x0BE2,
    "color logic": 0x0BF2,
    "culling": 0x0B44,
    "depth test": 0x0B71,
    "discard": 0x8C89,
    "dither": 0x0BD0,
    "point size": 0x8642,
    "scissor": 0x0C11,
    "sRGB": 0x8DB9,
    "stencil test": 0x0B90,
    **{f"clip distance {index}": 0x3000 + index for index in range(8)},
}
# Byte order, row length, skipped rows and pixels, and alignment; unpacking, then packing.
_PIXEL_STORE = {0x0CF0: 0, 0x0CF2: 0, 0x0CF3: 0, 0x0CF4: 0, 0x0CF5: 1}
_PIXEL_STORE |= {name + 0x10: value for name, value in _PIXEL_STORE.items()}
# For each target, the query of its binding: pixel pack, pixel unpack and array.
_BUFFERS = {0x88EB: 0x88ED, 0x88EC: 0x88EF, 0x8892: 0x8894}
_FOUR_INTEGERS = ctypes.c_int * 4
_IMAGE_UNIT = (*range(0x8F3A, 0x8F3F), 0x906E)  # name, level, layered, layer, access and format


class RawGL:
    """`gl.Flush()` calls glFlush. Numbers pass by value, and ctypes arrays by address.

    A function's first call fixes the types of its arguments.
    """

    def __init__(self, context: moderngl.Context) -> None:
        self._load = context.mglo._context.load_opengl_function

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def first_call(*arguments: Any) -> Any:
            kinds: dict[type, Any] = {int: ctypes.c_int, float: ctypes.c_float}
            types = [kinds.get(type(argument), ctypes.c_void_p) for argument in arguments]
            if name not in vars(self):
                setattr(self, name, PROTOTYPE(ctypes.c_ubyte, *types)(self._load(f"gl{name}")))
            return getattr(self, name)(*arguments)

        return first_call

    def integers(self, name: int, count: int = 1, index: int | None = None) -> list[int]:
        values = _FOUR_INTEGERS()
        if index is None:
            self.GetIntegerv(name, values)
        else:
            self.GetIntegeri_v(name, index, values)
        return values[:count]


@contextmanager
def borrowed(context: moderngl.Context, gl: RawGL) -> Iterator[None]:
    """Put a caller's context into the default state, and afterwards back into its own."""
    undo: list[tuple[Any, ...]] = []  # calls, to be made from the last to the first
    try:
        _take_over(context, gl, undo.append)
        yield
    finally:
        for function, *arguments in reversed(undo):
            function(*arguments)


def _bind_again(gl: RawGL, texture: int) -> None:
    """The caller may have left one of our textures bound, which we have since released."""
    gl.BindTexture(TEXTURE_2D, texture if texture and gl.IsTexture(texture) else 0)


def _take_over(
    context: moderngl.Context, gl: RawGL, later: Callable[[tuple[Any, ...]], None]
) -> None:
    now = gl.integers
    later((gl.ActiveTexture, *now(0x84E0)))
    for unit in (*range(TEXTURE_UNITS), context.default_texture_unit):
        gl.ActiveTexture(_TEXTURE0 + unit)
        later((_bind_again, gl, *now(0x8069)))
        later((gl.ActiveTexture, _TEXTURE0 + unit))
        if sampler := now(0x8919)[0]:
            later((gl.BindSampler, unit, sampler))
            gl.BindSampler(unit, 0)
    for switch in _SWITCHES.values():
        if gl.IsEnabled(switch):
            later((gl.Enable, switch))
            gl.Disable(switch)
        else:
            later((gl.Disable, switch))
    for name, value in _PIXEL_STORE.items():
        later((gl.PixelStorei, name, *now(name)))
        gl.PixelStorei(name, value)
    for target, binding in _BUFFERS.items():
        later((gl.BindBuffer, target, *now(binding)))
    gl.BindBuffer(0x88EB, 0)
    gl.BindBuffer(0x88EC, 0)
    if context.version_code >= 430:
        for unit in range(6):
            later((gl.BindImageTexture, unit, *[now(name, 1, unit)[0] for name in _IMAGE_UNIT]))
    later((gl.BindFramebuffer, 0x8CA9, *now(0x8CA6)))
    later((gl.BindFramebuffer, 0x8CA8, *now(0x8CAA)))
    later((gl.Viewport, *now(0x0BA2, 4)))
    later((gl.Scissor, *now(0x0C10, 4)))
    later((gl.UseProgram, *now(0x8B8D)))
    later((gl.BindVertexArray, *now(0x85B5)))
    later((gl.BlendFuncSeparate, *now(0x80C9), *now(0x80C8), *now(0x80CB), *now(0x80CA)))
    later((gl.BlendEquationSeparate, *now(0x8009), *now(0x883D)))
    later((gl.DepthMask, *now(0x0B72)))
    for index in range(8):
        later((gl.ColorMaski, index, *now(0x0C23, 4, index)))
    later((gl.PolygonMode, 0x0408, now(0x0B40)[0] or 0x1B02))
    gl.PolygonMode(0x0408, 0x1B02)
    for setter, name, count in ((gl.ClearColor, 0x0C22, 4), (gl.PointSize, 0x0B11, 1)):
        values = (ctypes.c_float * 4)()
        gl.GetFloatv(name, values)
        later((setter, *values[:count]))
    # moderngl remembers the framebuffer in use, and binds it again after some calls.
    later((setattr, context, "fbo", context.fbo))
    later((setattr, context.mglo, "fbo", context.mglo.fbo))


@contextmanager
def blending(gl: RawGL, equation: int) -> Iterator[None]:
    """Combine what is drawn with the target, past moderngl: its notes must stay a caller's.

    With FUNC_SUBTRACT the target is taken from what is drawn, so one value twice leaves zero.
    """
    gl.BlendFunc(moderngl.ONE, moderngl.ONE)
    gl.BlendEquation(equation)
    gl.Enable(_SWITCHES["blend"])
    try:
        yield
    finally:
        gl.Disable(_SWITCHES["blend"])
        gl.BlendEquation(moderngl.FUNC_ADD)

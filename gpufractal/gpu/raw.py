"""OpenGL calls that moderngl lacks, and keeping a caller's state as it was."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import moderngl

if sys.platform == "win32":
    PROTOTYPE = ctypes.WINFUNCTYPE
else:
    PROTOTYPE = ctypes.CFUNCTYPE

TEXTURE_UNITS = 12  # we bind no others, besides moderngl's own default one
_TEXTURE0, _TEXTURE_2D = 0x84C0, 0x0DE1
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
# For each target, the query of its binding: pixel pack, pixel unpack, array, transform feedback.
_BUFFERS = {0x88EB: 0x88ED, 0x88EC: 0x88EF, 0x8892: 0x8894, 0x8C8E: 0x8C8F}


class RawGL:
    """`gl.Flush()` calls glFlush. Numbers pass by value, and ctypes arrays by address."""

    def __init__(self, context: moderngl.Context) -> None:
        self._load = context.mglo._context.load_opengl_function

    def __getattr__(self, name: str) -> Callable[..., Any]:
        address = self._load(f"gl{name}")
        functions: dict[tuple[Any, ...], Any] = {}

        def function(*arguments: Any) -> Any:
            kinds: dict[type, Any] = {int: ctypes.c_int, float: ctypes.c_float}
            types = tuple(kinds.get(type(argument), ctypes.c_void_p) for argument in arguments)
            if types not in functions:
                functions[types] = PROTOTYPE(ctypes.c_ubyte, *types)(address)
            return functions[types](*arguments)

        setattr(self, name, function)
        return function

    def integers(self, name: int, count: int = 1, index: int | None = None) -> list[int]:
        values = (ctypes.c_int * 4)()
        if index is None:
            self.GetIntegerv(name, values)
        else:
            self.GetIntegeri_v(name, index, values)
        return values[:count]


@contextmanager
def borrowed(context: moderngl.Context, gl: RawGL) -> Iterator[None]:
    """Put a caller's context into the default state, and afterwards back into its own."""
    with ExitStack() as undo:

        def keep(
            setter: Callable[..., Any], *query: tuple[int, int], first: tuple[int, ...] = ()
        ) -> None:
            values = [value for name, count in query for value in gl.integers(name, count)]
            undo.callback(setter, *first, *values)

        keep(gl.ActiveTexture, (0x84E0, 1))
        for unit in (*range(TEXTURE_UNITS), context.default_texture_unit):
            gl.ActiveTexture(_TEXTURE0 + unit)
            keep(gl.BindTexture, (0x8069, 1), first=(_TEXTURE_2D,))
            keep(gl.BindSampler, (0x8919, 1), first=(unit,))
            undo.callback(gl.ActiveTexture, _TEXTURE0 + unit)
            gl.BindSampler(unit, 0)
        for switch in _SWITCHES.values():
            undo.callback(gl.Enable if gl.IsEnabled(switch) else gl.Disable, switch)
            gl.Disable(switch)
        for name, value in _PIXEL_STORE.items():
            keep(gl.PixelStorei, (name, 1), first=(name,))
            gl.PixelStorei(name, value)
        for target, binding in _BUFFERS.items():
            keep(gl.BindBuffer, (binding, 1), first=(target,))
        undo.callback(gl.BindBufferBase, 0x8C8E, 0, *gl.integers(0x8C8F, index=0))
        gl.BindBuffer(0x88EB, 0)
        gl.BindBuffer(0x88EC, 0)
        if context.version_code >= 430:
            for unit in range(6):  # name, level, layered, layer, access and format
                image = [
                    gl.integers(name, index=unit)[0] for name in (*range(0x8F3A, 0x8F3F), 0x906E)
                ]
                undo.callback(gl.BindImageTexture, unit, *image)
        keep(gl.BindFramebuffer, (0x8CA6, 1), first=(0x8CA9,))
        keep(gl.BindFramebuffer, (0x8CAA, 1), first=(0x8CA8,))
        keep(gl.Viewport, (0x0BA2, 4))
        keep(gl.Scissor, (0x0C10, 4))
        keep(gl.UseProgram, (0x8B8D, 1))
        keep(gl.BindVertexArray, (0x85B5, 1))
        keep(gl.BlendFuncSeparate, (0x80C9, 1), (0x80C8, 1), (0x80CB, 1), (0x80CA, 1))
        keep(gl.BlendEquationSeparate, (0x8009, 1), (0x883D, 1))
        keep(gl.LogicOp, (0x0BF0, 1))
        keep(gl.DepthMask, (0x0B72, 1))
        for index in range(8):
            undo.callback(gl.ColorMaski, index, *gl.integers(0x0C23, 4, index))
        undo.callback(gl.PolygonMode, 0x0408, gl.integers(0x0B40)[0] or 0x1B02)
        gl.PolygonMode(0x0408, 0x1B02)
        for setter, name, count in ((gl.ClearColor, 0x0C22, 4), (gl.PointSize, 0x0B11, 1)):
            values = (ctypes.c_float * 4)()
            gl.GetFloatv(name, values)
            undo.callback(setter, *values[:count])
        # moderngl remembers the framebuffer in use, and binds it again after some calls.
        remembered, inner = context.fbo, context.mglo.fbo
        undo.callback(setattr, context, "fbo", remembered)
        undo.callback(setattr, context.mglo, "fbo", inner)
        yield


@contextmanager
def adding(gl: RawGL, sized_points: bool = False) -> Iterator[None]:
    """Add what is drawn to the target, past moderngl: its notes must stay a caller's."""
    switches = [_SWITCHES["blend"], *[_SWITCHES["point size"]] * sized_points]
    gl.BlendFunc(moderngl.ONE, moderngl.ONE)
    gl.BlendEquation(moderngl.FUNC_ADD)
    gl.PointSize(1.0)
    for switch in switches:
        gl.Enable(switch)
    try:
        yield
    finally:
        for switch in switches:
            gl.Disable(switch)

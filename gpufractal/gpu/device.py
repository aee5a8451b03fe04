"""A context with its programs and images. Passes go from images to images; reading is explicit."""

from __future__ import annotations

import ctypes
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeVar

import moderngl
import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpufractal.errors import DeviceError
from gpufractal.gpu.context import is_software
from gpufractal.gpu.images import Area, DeviceImage, Size, TexelFormat, TexturePool
from gpufractal.gpu.lru import LruCache
from gpufractal.gpu.precision import Doubles
from gpufractal.gpu.programs import Program, Shader
from gpufractal.gpu.raw import TEXTURE_2D, RawGL

T = TypeVar("T")
Subject = TypeVar("Subject", bound=Hashable)
Array = NDArray[Any]
Inputs = Mapping[str, DeviceImage | Array]
MAX_TARGETS = 8  # the least that OpenGL 3.3 promises
_KEPT_PROGRAMS = 64
_KEPT_TABLES, _LARGEST_TABLE = 64, 2**17  # bytes
_IDLE_BYTES = 256 * 2**20  # a GPU keeps twice that, which is enough for frames of 3840x2160
_ERROR_KINDS = 8
_COPY = Shader.of("lib/copy.frag")
_COLOR, _ZEROS = 0x1800, (ctypes.c_int * 4)()


class Device:
    """Every method must be called where the context is current."""

    def __init__(self, context: moderngl.Context) -> None:
        self.context, self.gl, info = context, RawGL(context), context.info
        self.name: str = info["GL_RENDERER"]
        self.software = is_software(self.name)
        self.max_side: int = min(info["GL_MAX_TEXTURE_SIZE"], *info["GL_MAX_VIEWPORT_DIMS"])
        # Of the numbers that a vertex shader can hand on, its position takes four.
        limits = info["GL_MAX_VERTEX_OUTPUT_COMPONENTS"], info["GL_MAX_FRAGMENT_INPUT_COMPONENTS"]
        self.max_varyings: int = min(limits) - 4
        self.compute = context.version_code >= 430
        self.double_class = Doubles.of(self.name, context.version_code)
        self.doubles = self.double_class in (Doubles.SLOW, Doubles.QUICK)
        self.caches: dict[object, LruCache[Any, Any]] = {}  # the engines', by their declarations
        self._trials: dict[Hashable, Any] = {}
        self.discarded: list[Any] = []  # any thread may add objects, which `tidy` releases
        self.queued = 0.0  # seconds of work, by estimate, that nobody has waited for
        self.compilations = 0  # tells the timings that a compiler has spoiled
        self.waited = 0.0  # seconds of processor time; some drivers spin while they wait
        # softpipe numbers the vertices of a draw anew after every 4,096.
        self._longest_draw = 4095 if "softpipe" in self.name else 2**31
        self._first_framebuffer = context.mglo.fbo
        self._programs = LruCache[Shader, Program](_KEPT_PROGRAMS)
        self._tables = LruCache[Hashable, DeviceImage](_KEPT_TABLES)
        self._pool = TexturePool(context, self.discarded, _IDLE_BYTES * (1 if self.software else 2))
        self._bound: list[DeviceImage] = []
        self.forget_errors()  # asking a new context about itself can leave some

    def forget_errors(self) -> None:
        """OpenGL keeps a flag for each kind of error, and gives one at a time."""
        for _ in range(_ERROR_KINDS):
            if self.context.error == "GL_NO_ERROR":
                return

    def tried(self, trial: Callable[[Device, Subject], T], subject: Subject) -> T:
        """Return what `trial(self, subject)` finds out about this device. It is run only once."""
        if (trial, subject) not in self._trials:
            self._trials[trial, subject] = trial(self, subject)
        outcome: T = self._trials[trial, subject]
        return outcome

    def program(self, shader: Shader) -> Program:
        if (program := self._programs.get(shader)) is None:
            program = self._compile(shader)
            self.compilations += 1
            if oldest := self._programs.put(shader, program):
                self.discarded += [oldest.cover, oldest.native]
        return program

    def _compile(self, shader: Shader) -> Program:
        sources = shader.sources()
        try:
            if "comp" in sources:
                return Program(self.context.compute_shader(sources["comp"].text), None)
            native = self.context.program(
                vertex_shader=sources["vert"].text,
                fragment_shader=sources["frag"].text if "frag" in sources else None,
            )
        except moderngl.Error as error:
            log = sources[shader.file[-4:]].explain(str(error)).strip()
            raise DeviceError(f"{self.name} could not compile {shader.file}: {log}") from None
        return Program(native, self.context.vertex_array(native, []))

    def image(
        self, size: Size, channels: int, dtype: DTypeLike, roomy: bool = False
    ) -> DeviceImage:
        """Return an image of arbitrary content. Make it `roomy` if its size varies by frame."""
        held = size
        if roomy:
            held = min(_rounded(size[0]), self.max_side), min(_rounded(size[1]), self.max_side)
        return self._pool.lend(TexelFormat(held, channels, np.dtype(dtype)), size)

    def upload(self, array: Array, roomy: bool = False) -> DeviceImage:
        """Return an image of rows x columns (x channels)."""
        height, width = array.shape[:2]
        image = self.image((width, height), array.size // (width * height), array.dtype, roomy)
        image.texture.write(np.ascontiguousarray(array), image.area)
        return image

    def table(self, array: Array) -> DeviceImage:
        """Like `upload`, but a small array that was seen lately is on the device already."""
        if array.nbytes > _LARGEST_TABLE:
            return self.upload(array, roomy=True)
        key = (array.shape, array.dtype, array.tobytes())
        if (image := self._tables.get(key)) is None:
            self._tables.trim(room=1)
            self._tables.put(key, image := self.upload(array))
        return image

    def read(
        self, image: DeviceImage, area: Area | None = None, into: Array | None = None
    ) -> Array:
        """Wait for the device, and return rows x columns x channels. `into` must be contiguous."""
        area = area or image.area
        if into is None:
            into = np.empty((area[3], area[2], image.channels), image.dtype)
        channels, dtype = into.size // (area[2] * area[3]), image.texture.dtype
        began = time.thread_time()
        self._pool.framebuffer((image.texture,)).read_into(into, area, channels, dtype=dtype)
        self._caught_up(began)
        return into

    def wait(self) -> None:
        began = time.thread_time()
        self.context.finish()
        self._caught_up(began)

    def _caught_up(self, began: float) -> None:
        self.queued, self.waited = 0.0, self.waited + time.thread_time() - began

    def prepare(self, shader: Shader, uniforms: Mapping[str, Any], inputs: Inputs) -> Program:
        """Return a program that is ready to run. Arrays among the inputs are taken as tables.

        Read-only uniforms are not set again for each of many pieces.
        """
        program = self.program(shader)
        if uniforms is not program.preset:
            program.set(uniforms)
            program.preset = uniforms if isinstance(uniforms, MappingProxyType) else None
        self.bind(program, inputs)
        return program

    def bind(self, program: Program, inputs: Inputs) -> None:
        names = [name for name in inputs if name in program.slots]
        given = [inputs[name] for name in names]
        images = [self.table(each) if isinstance(each, np.ndarray) else each for each in given]
        self._bound = images  # a table must not be lent again before it has been drawn with
        for unit, image in enumerate(images):
            image.texture.use(unit)
        program.set({name: unit for unit, name in enumerate(names)})

    def aim(self, targets: Sequence[DeviceImage], area: Area | None = None) -> None:
        """Send what is drawn next to `area` of these images; by default, to all of the first."""
        framebuffer = self._pool.framebuffer(tuple([target.texture for target in targets]))
        framebuffer.viewport = area or targets[0].area
        framebuffer.use()

    def shade(
        self,
        shader: Shader,
        uniforms: Mapping[str, Any],
        inputs: Inputs,
        targets: Sequence[DeviceImage],
        area: Area | None = None,
    ) -> None:
        """Run a fragment shader on each texel of `area`. No target may be among the inputs."""
        program = self.prepare(shader, uniforms, inputs)
        self.aim(targets, area)
        self.draw(program, 3)

    def draw(self, program: Program, vertices: int, mode: int = moderngl.TRIANGLES) -> None:
        """Draw vertices that have no data but their numbers."""
        assert program.cover is not None
        for first in range(0, vertices, self._longest_draw):
            program.cover.render(mode, min(vertices - first, self._longest_draw), first)

    def clear(self, *images: DeviceImage) -> DeviceImage:
        """Fill images of one size with zeros, and return the first."""
        self.aim(images)
        for index, image in enumerate(images):
            kind = {"int32": "iv", "uint32": "uiv"}.get(image.dtype.name, "fv")
            getattr(self.gl, f"ClearBuffer{kind}")(_COLOR, index, _ZEROS)
        return images[0]

    def copy(self, source: DeviceImage, area: Area, target: DeviceImage, corner: Size) -> None:
        """Copy an area of colors to where it has its top left at `corner`."""
        shift = (area[0] - corner[0], area[1] - corner[1])
        self.shade(_COPY, {"shift": shift}, {"source": source}, [target], (*corner, *area[2:]))

    def copy_words(
        self, source: DeviceImage, area: Area, target: DeviceImage, corner: Size
    ) -> None:
        """Like `copy`, for a few integers. It needs no shader, but llvmpipe does it on the host."""
        self.aim([source])
        target.texture.use(0)
        self.gl.CopyTexSubImage2D(TEXTURE_2D, 0, *corner, *area)

    def tidy(self) -> None:
        """Release what is no longer needed, and report what went wrong."""
        self._bound = []
        self._pool.trim()
        while self.discarded:
            if isinstance(item := self.discarded.pop(), moderngl.Framebuffer):
                self._leave(item)
            if item is not None:
                item.release()
        if (error := self.context.error) != "GL_NO_ERROR":
            remedy = "try a smaller picture, or another device"
            raise DeviceError(f"{self.name} failed with {error}; {remedy}")

    def _leave(self, framebuffer: moderngl.Framebuffer) -> None:
        """After some calls moderngl binds the last used framebuffer again, so that must exist."""
        if self.context.fbo is framebuffer:
            self.context.fbo = None  # type: ignore[assignment]
            self.context.mglo.fbo = self._first_framebuffer

    def release(self) -> None:
        for program in self._programs.entries.values():
            self.discarded += [program.cover, program.native]
        self._programs.entries.clear()
        self.caches.clear()  # some hold buffers, which they discard as they go
        self._tables.entries.clear()
        self._bound = []
        self._pool.release()
        self.tidy()


def _rounded(side: int) -> int:
    """Round up to one of four steps in each octave, but to no power of 2.

    For a texture with such a side, llvmpipe compiles each shader again.
    """
    step = 1 << max(side.bit_length() - 3, 2)
    side = -(-side // step) * step
    return side + (side.bit_count() == 1)

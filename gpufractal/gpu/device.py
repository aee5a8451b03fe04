"""A context with its programs and scratch textures: arrays go in, and arrays come out."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import moderngl
import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import DeviceError
from gpufractal.gpu.context import is_software
from gpufractal.gpu.raw import RawGL
from gpufractal.gpu.source import Source, assemble

T = TypeVar("T")
Array = NDArray[Any]
MAX_TARGETS = 8  # the least that OpenGL 3.3 promises
_KEPT_PROGRAMS = 24
_KEPT_SCRATCH_BYTES = 96 * 2**20
_FORMATS = {"float32": "f4", "int32": "i4", "uint32": "u4", "uint8": "f1", "uint16": "nu2"}
_UNIFORM_TYPES = {"f": np.float32, "d": np.float64, "i": np.int32, "I": np.uint32}


@dataclass(frozen=True)
class Shader:
    """What a program is built from. Equal descriptions share one compiled program."""

    file: str  # its ending names the stage
    defines: tuple[tuple[str, int], ...] = ()
    pieces: tuple[tuple[str, str], ...] = ()
    vertex: str = "lib/cover.vert"  # what comes before a fragment shader
    varyings: tuple[str, ...] = ()  # what a vertex shader that does not draw hands back

    @classmethod
    def of(
        cls,
        file: str,
        defines: Mapping[str, int] | None = None,
        pieces: Mapping[str, str] | None = None,
        **stages: Any,
    ) -> Shader:
        return cls(file, tuple((defines or {}).items()), tuple((pieces or {}).items()), **stages)

    def sources(self) -> dict[str, Source]:
        defines = dict(self.defines)
        version = 430 if self.file.endswith(".comp") else 400 if defines.get("DOUBLE") else 330
        files = [self.file, self.vertex] if self.file.endswith(".frag") else [self.file]
        return {f[-4:]: assemble(f, version, defines, dict(self.pieces)) for f in files}


@dataclass
class Program:
    native: Any
    cover: moderngl.VertexArray | None
    preset: object = None  # lets a user of many rounds tell whether its uniforms are still set

    def set(self, uniforms: Mapping[str, Any]) -> None:
        """Set those uniforms that the compiler kept; it may also have shortened an array."""
        with np.errstate(over="ignore"):
            for name, value in uniforms.items():
                if name in self._slots:
                    write, kind, size = self._slots[name]
                    write(np.asarray(value).astype(kind).tobytes()[:size].ljust(size, b"\0"))

    @cached_property
    def _slots(self) -> dict[str, tuple[Callable[[bytes], None], type, int]]:
        members: dict[str, Any] = {name: self.native[name] for name in self.native}
        uniforms = {name for name in members if isinstance(members[name], moderngl.Uniform)}
        return {
            name: (member.write, kind, member.array_length * member.element_size)
            for name, member in members.items()
            if name in uniforms and (kind := _UNIFORM_TYPES.get(member.fmt[-1]))
        }


@dataclass
class _Scratch:
    textures: list[moderngl.Texture]
    nbytes: int
    framebuffer: moderngl.Framebuffer | None = None


@dataclass
class Device:
    """Every method must be called where the context is current."""

    context: moderngl.Context
    facts: dict[Hashable, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.gl = RawGL(self.context)
        info = self.context.info
        self.name: str = info["GL_RENDERER"]
        self.software = is_software(self.name)
        self.max_side: int = min(info["GL_MAX_TEXTURE_SIZE"], *info["GL_MAX_VIEWPORT_DIMS"])
        self.widest_point: float = info["GL_POINT_SIZE_RANGE"][1]
        # Of the numbers that a vertex shader can hand on, its position takes four.
        limits = info["GL_MAX_VERTEX_OUTPUT_COMPONENTS"], info["GL_MAX_FRAGMENT_INPUT_COMPONENTS"]
        self.max_varyings: int = min(limits) - 4
        self.compute = self.context.version_code >= 430
        # Apple's GPUs claim doubles, but then fall back to rendering in software.
        self.doubles = self.context.version_code >= 400 and "apple" not in self.name.lower()
        self._first_framebuffer = self.context.mglo.fbo
        self._programs: OrderedDict[Shader, Program] = OrderedDict()
        self._scratch: OrderedDict[Hashable, _Scratch] = OrderedDict()
        self.discarded: list[Any] = []  # any thread may add objects, which `tidy` releases

    def fact(self, key: Hashable, find: Callable[[], T]) -> T:
        """Remember the outcome of a trial."""
        if key not in self.facts:
            self.facts[key] = find()
        result: T = self.facts[key]
        return result

    def program(self, shader: Shader) -> Program:
        if shader not in self._programs:
            self._programs[shader] = self._compile(shader)
            if len(self._programs) > _KEPT_PROGRAMS:
                _, oldest = self._programs.popitem(last=False)
                self.discarded += [oldest.cover, oldest.native]
        self._programs.move_to_end(shader)
        return self._programs[shader]

    def _compile(self, shader: Shader) -> Program:
        sources = shader.sources()
        try:
            if "comp" in sources:
                return Program(self.context.compute_shader(sources["comp"].text), None)
            native = self.context.program(
                vertex_shader=sources["vert"].text,
                fragment_shader=sources["frag"].text if "frag" in sources else None,
                varyings=shader.varyings,
            )
        except moderngl.Error as error:
            log = sources[shader.file[-4:]].explain(str(error)).strip()
            raise DeviceError(f"{self.name} could not compile {shader.file}: {log}") from None
        return Program(native, self.context.vertex_array(native, []))

    def texture(self, size: tuple[int, int], components: int, dtype: Any) -> moderngl.Texture:
        texture = self.context.texture(size, components, dtype=_FORMATS[np.dtype(dtype).name])
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        return texture

    def _scratch_for(self, role: str, arrays: Sequence[Array]) -> _Scratch:
        """Return textures at least as large as the arrays, which hold for this call only."""
        height, width = arrays[0].shape[:2]
        layout = tuple((array.size // (width * height), array.dtype) for array in arrays)
        key = (role, layout, width.bit_length())
        scratch = self._scratch.get(key)
        if (
            scratch is None
            or scratch.textures[0].width < width
            or scratch.textures[0].height < height
        ):
            if scratch is not None:
                self._drop(key)
                width = max(width, scratch.textures[0].width)
            textures = [self.texture((width, height), *form) for form in layout]
            nbytes = width * height * sum(count * dtype.itemsize for count, dtype in layout)
            scratch = self._scratch[key] = _Scratch(textures, nbytes)
        self._scratch.move_to_end(key)
        return scratch

    def _drop(self, key: Hashable) -> None:
        scratch = self._scratch.pop(key)
        self.discarded += [scratch.framebuffer, *scratch.textures]

    def bind(self, program: Program, inputs: Mapping[str, Array | moderngl.Texture]) -> None:
        """Give the program's samplers their textures. Arrays are rows x columns (x channels)."""
        used = {name: data for name, data in inputs.items() if program.native.get(name, None)}
        for unit, (name, data) in enumerate(used.items()):
            if isinstance(data, np.ndarray):
                (texture,) = self._scratch_for(name, [data]).textures
                texture.write(np.ascontiguousarray(data), (0, 0, data.shape[1], data.shape[0]))
                data = texture
            data.use(unit)
            program.native[name].value = unit

    def draw(
        self,
        shader: Shader,
        uniforms: Mapping[str, Any],
        inputs: Mapping[str, Array | moderngl.Texture],
        outputs: Sequence[Array],
    ) -> None:
        """Run a fragment shader once for each row and column of `outputs`, and fill them."""
        program = self.program(shader)
        program.set(uniforms)
        self.bind(program, inputs)
        scratch = self._scratch_for("output", outputs)
        scratch.framebuffer = scratch.framebuffer or self.context.framebuffer(scratch.textures)
        area = (0, 0, outputs[0].shape[1], outputs[0].shape[0])
        self.cover(program, scratch.framebuffer, area)
        for index, (array, texture) in enumerate(zip(outputs, scratch.textures, strict=True)):
            scratch.framebuffer.read_into(
                array, area, texture.components, attachment=index, dtype=texture.dtype
            )
        self.tidy()

    def cover(
        self, program: Program, target: moderngl.Framebuffer, area: tuple[int, int, int, int]
    ) -> None:
        assert program.cover is not None
        target.viewport = area
        target.use()
        program.cover.render(moderngl.TRIANGLES, vertices=3)

    def tidy(self) -> None:
        """Release what is no longer needed, and report what went wrong."""
        while sum(scratch.nbytes for scratch in self._scratch.values()) > _KEPT_SCRATCH_BYTES:
            self._drop(next(iter(self._scratch)))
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
        for program in self._programs.values():
            self.discarded += [program.cover, program.native]
        self._programs.clear()
        self.facts.clear()  # some hold textures, which they discard as they go
        for key in list(self._scratch):
            self._drop(key)
        self.tidy()

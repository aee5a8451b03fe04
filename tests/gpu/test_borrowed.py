"""Working inside, or beside, a caller's own moderngl program."""

from concurrent.futures import ThreadPoolExecutor

import moderngl
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.gpu.context import open_context
from gpufractal.gpu.raw import RawGL

VERTEX = """#version 330
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"""
FRAGMENT = """#version 330
uniform sampler2D image; out vec4 color;
void main() { color = texelFetch(image, ivec2(0), 0); }"""
# Blending, depth test, scissor, viewport, framebuffers, program, texture, pixel store, mask.
QUERIES = [0x0BE2, 0x0B71, 0x0C11, 0x0C10, 0x0BA2, 0x8CA6, 0x8CAA, 0x8B8D, 0x84E0, 0x8069]
QUERIES += [0x0CF2, 0x0CF5, 0x0D02, 0x0D05, 0x0C23, 0x8009, 0x80C9]


class Host:
    """A program that leaves OpenGL in an unusual state."""

    def __init__(self):
        self.context = context = open_context(None)[0]
        self.gl = RawGL(context)
        self.color, self.depth = context.texture((8, 8), 4), context.depth_renderbuffer((8, 8))
        self.target = context.framebuffer(self.color, self.depth)
        self.target.use()
        self.target.viewport, self.target.scissor = (1, 1, 6, 6), (2, 0, 3, 8)
        self.target.color_mask = (True, False, True, True)
        self.image = context.texture((1, 1), 4, bytes([40, 50, 60, 70]))
        self.image.use(0)
        program = context.program(vertex_shader=VERTEX, fragment_shader=FRAGMENT)
        self.triangle = context.vertex_array(program, [])
        context.enable(moderngl.BLEND | moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        context.blend_func = moderngl.ONE, moderngl.SRC_ALPHA
        context.blend_equation = moderngl.FUNC_REVERSE_SUBTRACT
        self.gl.PixelStorei(0x0CF2, 13)
        self.gl.PixelStorei(0x0D02, 8)

    def state(self):
        return [self.gl.integers(name, 4) for name in QUERIES], self.context.fbo

    def draw(self):
        self.target.clear(1, 1, 1, 1)
        self.triangle.render(vertices=3)
        return self.target.read(components=4)[4 * 26 : 4 * 29]


@pytest.fixture
def hosted():
    """Call a function with a host, on a thread where no other test's context is current."""

    def call(function):
        host = Host()
        try:
            function(host)
            assert host.context.error == "GL_NO_ERROR"
        finally:
            host.context.release()

    with ThreadPoolExecutor(1) as pool:
        yield lambda function: pool.submit(call, function).result()


@pytest.mark.parametrize("name", ["julia", "newton-cubic", "compute", "feedback", "readback"])
def test_neither_side_disturbs_the_other(hosted, name):
    driver = name in ("compute", "feedback", "readback")
    scene = gf.load("fern", {"engine.driver": name}) if driver else gf.load(name)
    scene = scene.replace({"image.size": (41, 30)})

    def check(host):
        if name == "compute" and host.context.version_code < 430:
            pytest.skip("no compute shaders")
        drawn, state = host.draw(), host.state()
        assert any(drawn)
        with gf.Renderer(context=host.context) as renderer:
            job = renderer.start(scene)
            while not job.advance(0):
                assert job.texture.size == (41, 30)
                assert host.state() == state
                assert host.draw() == drawn
            assert_array_equal(job.picture().pixels, gf.render(scene).pixels)
            texture = job.texture
            assert host.state() == state
            host.gl.PixelStorei(0x0D02, 0)
            assert_array_equal(np.frombuffer(texture.read(), "u1"), job.picture().pixels.ravel())
            host.gl.PixelStorei(0x0D02, 8)
            host.image.use(0)
        assert host.draw() == drawn

    hosted(check)


def test_other_renderers_leave_the_current_context_alone(hosted, monkeypatch):
    def check(host):
        monkeypatch.setattr(moderngl._store, "default_context", host.context)
        drawn, state = host.draw(), host.state()
        scene = gf.load("julia", {"image.size": (8, 8)})
        gf.render(scene)
        with gf.Renderer() as renderer:
            renderer.info()
        gf.Renderer(context=host.context).close()
        assert moderngl.get_context() is host.context
        assert (host.state(), host.draw()) == (state, drawn)

    hosted(check)


def test_another_thread_is_refused(hosted):
    def check(host):
        with gf.Renderer(context=host.context) as renderer, ThreadPoolExecutor(1) as pool:
            error = pool.submit(renderer.render, "julia").exception()
        assert isinstance(error, gf.InputError) and "thread" in str(error)

    hosted(check)

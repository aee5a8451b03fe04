"""Run GLSL statements on arrays, and read the results back bit for bit."""

import moderngl
import numpy as np
import pytest

from gpufractal.gpu.source import assemble

# Row j of the picture runs body j, and column i keeps the lane that holds sample i.
_MAIN = """
uniform usampler2D samples;
out uvec4 result;

real load(int row) {
    real value;
    for (int lane = 0; lane < LANES; lane++) {
        int column = int(gl_FragCoord.x) / LANES * LANES + lane;
        uvec2 words = texelFetch(samples, ivec2(column, row), 0).xy;
#if DOUBLE
        LANE(value, lane) = packDouble2x32(words);
#else
        LANE(value, lane) = uintBitsToFloat(words.x);
#endif
    }
    return value;
}

uvec2 store(real value) {
#if DOUBLE
    return unpackDouble2x32(LANE(value, int(gl_FragCoord.x) % LANES));
#else
    return uvec2(floatBitsToUint(LANE(value, int(gl_FragCoord.x) % LANES)), 0u);
#endif
}

void main() {
    real s[4] = real[4](load(0), load(1), load(2), load(3));
#include "bodies"
}
"""


def open_context():
    context = moderngl.create_context(
        standalone=True, backend="egl", libgl="libEGL.so.1", libegl="libEGL.so.1"
    )
    yield context
    context.release()


def fragment_source(bodies, includes, *, double, lanes, **defines):
    cases = "".join(
        f"if (int(gl_FragCoord.y) == {row}) {{\n"
        f"real s[4] = s;\n{body}\nresult = uvec4(store(s[0]), store(s[1]));\n}}\n"
        for row, body in enumerate(bodies)
    )
    main = "".join(f'#include "{name}"\n' for name in includes) + _MAIN
    defines |= {"LANES": lanes, "DOUBLE": double}
    version = 400 if double or defines.get("PRECISE") else 330
    return assemble("main", version, defines, {"main": main, "bodies": cases}).text


def run(context, bodies, inputs, *, double, lanes=1, includes=("lib/math.glsl",), **defines):
    """Start each body with `inputs` in s[0] to s[3]; return its s[0] and s[1] as float64."""
    if double and context.version_code < 400:
        pytest.skip("doubles need OpenGL 4.0")
    count = len(inputs[0])
    width = -(-count // lanes) * lanes
    samples = np.zeros((4, width, 1 if double else 2), np.float64 if double else np.float32)
    samples[: len(inputs), :count, 0] = inputs
    with context:
        program = context.program(
            vertex_shader=assemble("lib/cover.vert", 330).text,
            fragment_shader=fragment_source(
                bodies, includes, double=double, lanes=lanes, **defines
            ),
        )
        texture = context.texture((width, 4), 2, samples.tobytes(), dtype="u4")
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        target = context.texture((width, len(bodies)), 4, dtype="u4")
        framebuffer = context.framebuffer([target])
        triangle = context.vertex_array(program, [])
        framebuffer.use()
        texture.use()
        triangle.render(vertices=3)
        results = np.frombuffer(target.read(), samples.dtype).reshape(len(bodies), width, 2, -1)
        for resource in (triangle, framebuffer, target, texture, program):
            resource.release()
    return results[:, :count, :, 0].astype(np.float64).transpose(0, 2, 1)

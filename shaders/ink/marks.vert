// A rectangle round each mark: six vertices for three texels of the table. See `color/ink.py`.
//
//   a stroke: (start, end)                (ink's radius, halo's radius, 0, 0)   (0, 0, 0, 0)
//   a stamp:  (top left, bottom right)    (texels in a pixel, upward, 0, 0)     (size, row, 1)

uniform sampler2D marks;
uniform ivec4 area;  // of the picture, which the target shows
flat out vec4 ends, shape, stencil;

void main() {
    int mark = gl_VertexID / 6, corner = gl_VertexID % 6;
    ivec2 home = ivec2(mark % MARKS_IN_ROW * 3, mark / MARKS_IN_ROW);
    ends = texelFetch(marks, home, 0);
    shape = texelFetch(marks, home + ivec2(1, 0), 0);
    stencil = texelFetch(marks, home + ivec2(2, 0), 0);
    vec2 share = vec2(corner & 1, corner >= 2 && corner <= 4), side = 2.0 * share - 1.0;
    // The margin leaves it to the fragment shader alone where a mark ends.
    vec2 place = mix(ends.xy, ends.zw, share) + side;
    if (stencil.w == 0.0) {
        vec2 run = ends.zw - ends.xy, along = dot(run, run) > 1e-8 ? normalize(run) : vec2(1, 0);
        vec2 outward = side.x * along + side.y * vec2(-along.y, along.x);
        place = mix(ends.xy, ends.zw, share.x) + (max(shape.x, shape.y) + 1.5) * outward;
    }
    gl_Position = vec4(2.0 * (place - vec2(area.xy)) / vec2(area.zw) - 1.0, 0.0, 1.0);
}

// How much of a pixel a mark's ink and its halo cover. See `marks.vert`.

uniform sampler2D stencils;  // each is one run of texels, from the start of a row
uniform ivec4 area;
flat in vec4 ends, shape, stencil;
out vec4 coverage;

vec2 stroked(vec2 place) {
    vec2 run = ends.zw - ends.xy, offset = place - ends.xy;
    float along = clamp(dot(offset, run) / max(dot(run, run), 1e-12), 0.0, 1.0);
    return clamp(shape.xy + 0.5 - length(offset - along * run), vec2(0), min(2.0 * shape.xy, 1.0));
}

vec2 stencil_at(ivec2 texel) {
    ivec2 held = clamp(texel, ivec2(0), ivec2(stencil.xy) - 1);
    int index = held.y * int(stencil.x) + held.x;
    ivec2 home = ivec2(index % STENCIL_ROW, index / STENCIL_ROW + int(stencil.z));
    return held == texel ? texelFetch(stencils, home, 0).xy : vec2(0);
}

vec2 stamped(vec2 place) {
    vec2 offset = shape.y == 0.0 ? place - ends.xy : vec2(ends.w - place.y, place.x - ends.x);
    vec2 at = offset * shape.x - 0.5, share = at - floor(at);
    ivec2 first = ivec2(floor(at));
    vec2 upper = mix(stencil_at(first), stencil_at(first + ivec2(1, 0)), share.x);
    vec2 lower = mix(stencil_at(first + ivec2(0, 1)), stencil_at(first + 1), share.x);
    bool inside = all(greaterThanEqual(place, ends.xy)) && all(lessThan(place, ends.zw));
    return inside ? mix(upper, lower, share.y) : vec2(0);
}

void main() {
    vec2 place = vec2(ivec2(gl_FragCoord.xy) + area.xy) + 0.5;
#if STAMPS
    coverage = vec4(stencil.w == 0.0 ? stroked(place) : stamped(place), 0.0, 0.0);
#else
    coverage = vec4(stroked(place), 0.0, 0.0);
#endif
}

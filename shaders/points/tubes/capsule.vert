// Each step of a course is cut into `parts` capsules. Two triangles cover each one's outline.

#include "points/trails/steps.glsl"

uniform int parts, first_capsule;
uniform float radius;  // in pixels, at the pivot's distance
uniform float relief;  // the pixels in a unit of nearness
uniform vec4 area;     // of the picture, which the target covers

flat out vec4 start, axis;  // column, row, height toward the eye, and tint
flat out vec4 leaving;      // the curve's direction at the start, and the radius
flat out vec3 reaching;     // and its direction at the end

vec4 place_on_curve(float t, out vec3 direction, out float divisor) {
    vec4 basis = basis_at(t), seen = terms * basis;
    vec4 slope = terms * vec4(0.0, 1.0, (1.0 - t) * (1.0 - 3.0 * t), t * (3.0 * t - 2.0));
    vec2 place = seen.xy / seen.w;
    direction = vec3((slope.xy - place * slope.w) / seen.w, slope.z * relief);
    direction /= max(length(direction), 1e-20);
    divisor = seen.w;
    return vec4(place, seen.z * relief, dot(tints, basis));
}

void main() {
    int capsule = first_capsule + gl_VertexID / 6, corner = gl_VertexID % 6;
    bool is_shown = find_curve(capsule / parts);
    vec2 shares = vec2(capsule % parts + ivec2(0, 1)) / float(parts);
    vec3 direction;
    float first_divisor, last_divisor;
    vec4 from = place_on_curve(shares.x, direction, first_divisor);
    vec4 chord = place_on_curve(shares.y, reaching, last_divisor) - from;
    float thickness = 2.0 * radius / (first_divisor + last_divisor), span = length(chord.xy);
    // Orbits from nearly one start would fight for the same surface.
    from.z += 0.1 * thickness * float(orbit % 4);
    start = from, axis = chord, leaving = vec4(direction, thickness);

    vec2 along = span > 1e-6 ? chord.xy / span : vec2(1, 0);
    vec2 side = vec2(corner == 1 || corner > 3, corner == 2 || corner == 3 || corner == 5);
    vec2 reach = (2.0 * side - 1.0) * (thickness + 0.25);
    vec2 place = from.xy + along * (side.x * span + reach.x) + vec2(-along.y, along.x) * reach.y;
    is_shown = is_shown && min(first_divisor, last_divisor) > 0.02 && floatBitsToUint(span) < floatBitsToUint(1e12);
    gl_Position = is_shown ? vec4(2.0 * (place - area.xy) / area.zw - 1.0, 0, 1) : vec4(2, 2, 0, 1);
}

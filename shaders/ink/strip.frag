// Stretch one row of colors over a bar, whose ends may be pointed.

uniform sampler2D colors;
uniform ivec2 source;  // the number of colors, and their row
uniform ivec4 bar;     // its corner in the target, and its size
uniform int upward;
uniform vec2 tips;     // the lengths of the pointed ends, in pixels
uniform float top_level;
out vec4 pixel;

void main() {
    vec2 place = gl_FragCoord.xy - vec2(bar.xy), size = vec2(bar.zw);
    if (upward == 1) place = vec2(size.y - place.y, place.x), size = size.yx;
    vec2 from_ends = vec2(place.x, size.x - place.x);
    if (any(lessThan(from_ends, tips * abs(2.0 * place.y / size.y - 1.0)))) discard;
    vec4 color = texelFetch(colors, ivec2(place.x * (float(source.x) / size.x), source.y), 0);
    pixel = floor(color * top_level + 0.5) / top_level;
}

// Lay an area of words out row after row, so that several small images can be read in one go.

uniform usampler2D source;
uniform ivec4 area;  // left, top, width and height
uniform int first_row, row_length;
out uvec4 words;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int index = min((texel.y - first_row) * row_length + texel.x, area.z * area.w - 1);
    words = texelFetch(source, area.xy + ivec2(index % area.z, index / area.z), 0);
}

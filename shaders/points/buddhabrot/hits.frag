// For each row of chains, the sum of their orbits' points in view: see `chains.frag`.

uniform usampler2D traits;
uniform int columns;
out vec4 total;

void main() {
    int row = int(gl_FragCoord.x);
    total = vec4(0);
    for (int column = 0; column < columns; column++) total.x += uintBitsToFloat(texelFetch(traits, ivec2(column, row), 0).z);
}

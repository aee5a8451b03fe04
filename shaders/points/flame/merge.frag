// Put the targets of `spread.frag` in order.

uniform sampler2D row0, row1, row2, row3;
out vec4 light;

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy), column = ivec2(cell.x, cell.y / 4);
    bvec4 odd = bvec4((cell.y & 1) != 0), low = bvec4((cell.y & 2) != 0);
    light = mix(
        mix(texelFetch(row0, column, 0), texelFetch(row1, column, 0), odd),
        mix(texelFetch(row2, column, 0), texelFetch(row3, column, 0), odd),
        low
    );
}

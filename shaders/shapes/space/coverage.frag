// The share of a pixel's samples that see a surface.

uniform sampler2D surfaces;
uniform int side;  // samples across a pixel
layout(location = 0) out float coverage;

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * side;
    coverage = 0.0;
    for (int k = 0; k < side * side; k++)
        coverage += float(texelFetch(surfaces, first + ivec2(k % side, k / side), 0).x > 0.0);
    coverage /= float(side * side);
}

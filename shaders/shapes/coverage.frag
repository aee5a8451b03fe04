// The share of a pixel that lines and polygons cover.

#include "shapes/samples.glsl"

layout(location = 0) out float coverage;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    coverage = 0.0;
#if STROKED
    coverage = line_coverage(pixel);
#endif
#if FILLED
    coverage += (1.0 - coverage) * share_from(shades_of(pixel), 1.0);
#endif
}

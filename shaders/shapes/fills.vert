// Triangles, drawn at 4 x 4 samples in a pixel. A sample belongs to one of two that abut, never
// to both or to neither, so there are no seams.

#include "shapes/vertices.glsl"
#include "shapes/triangle.glsl"

flat out float shade;

void main() {
    int item;
    Instance instance = instance_of(gl_VertexID / 3, item);
    shade = shade_of(instance, item) / 255.0;
    gl_Position = position_of(corner_of(instance, item, gl_VertexID % 3));
}

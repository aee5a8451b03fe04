// See `face.vert`.

#include "points/tubes/surface.glsl"

flat in vec3 facts;
in float nearness;
out vec4 surface;

void main() { surface = packed_surface(nearness, facts); }

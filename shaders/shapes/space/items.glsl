// The items of a drawing in space, and the camera that sees them.

uniform sampler2D items;
uniform vec3 pivot;
uniform mat4 projection;  // to a column and a row, each times w; the nearness; and w
uniform vec4 area;        // of the picture, which the target covers
uniform int first_item;

// A corner of an item, with one more number.
vec4 corner_at(int index) { return texelFetch(items, ivec2(index % ROW, index / ROW), 0); }

vec4 seen(vec3 point) { return projection * vec4(point - pivot, 1); }

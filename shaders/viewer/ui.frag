// Letters and shapes from the font's atlas, tinted.

uniform sampler2D atlas;
in vec2 place;
in vec4 tint;
out vec4 pixel;

void main() { pixel = tint * texture(atlas, place); }

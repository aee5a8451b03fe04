// A picture as it is. Keep it this plain: llvmpipe has a fast path for such shaders.

uniform sampler2D picture;
in vec2 place;
out vec4 pixel;

void main() { pixel = texture(picture, place); }

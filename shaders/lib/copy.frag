// Copy colors from one image to another.

uniform sampler2D source;
uniform ivec2 shift;  // from a texel of the target to its source
out vec4 color;

void main() { color = texelFetch(source, ivec2(gl_FragCoord.xy) + shift, 0); }

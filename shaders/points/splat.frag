// See `splat.vert`.

flat in vec4 share;
out vec4 sum;

void main() { sum = share; }

// See `fills.vert`.

flat in float shade;
out float result;

void main() { result = shade; }

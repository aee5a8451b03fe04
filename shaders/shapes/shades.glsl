// Four samples' shades, as the bytes of a word.

uvec4 bytes_of(uint word) { return (uvec4(word) >> uvec4(0, 8, 16, 24)) & 255u; }

uint merged(uint one, uint other) {
    uvec4 bytes = max(bytes_of(one), bytes_of(other)) << uvec4(0, 8, 16, 24);
    return bytes.x | bytes.y | bytes.z | bytes.w;
}

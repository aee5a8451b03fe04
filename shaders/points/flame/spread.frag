// See `spread.vert`. The fall at the rim is GAUSSIAN_FALL of `systems/flame/filters.py`.

flat in vec3 own_disc;
flat in vec4 own_light;
out vec4 sum;

void main() {
    vec2 offset = gl_FragCoord.xy - own_disc.xy;
    float squared = dot(offset, offset) * own_disc.z;
    sum = own_light * (exp(-4.5 * squared) * float(squared <= 1.000001));
}

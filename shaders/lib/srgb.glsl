// Between linear light and the values that are stored.

vec3 srgb(vec3 light) {
    vec3 curved = 1.055 * pow(max(light, 0.0031308), vec3(1.0 / 2.4)) - 0.055;
    return mix(curved, 12.92 * light, lessThan(light, vec3(0.0031308)));
}

vec3 light_of(vec3 coded) {
    vec3 curved = pow((max(coded, 0.04045) + 0.055) / 1.055, vec3(2.4));
    return mix(curved, coded / 12.92, lessThan(coded, vec3(0.04045)));
}

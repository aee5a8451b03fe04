// The camera of a flame in space, with the lenses of Apophysis and JWildfire.
//
// Options: BLURRED is for depth of field, and FOGGY for fog. With FAR_LENS only what lies behind
// the focus is blurred, and what lies behind the eye is hidden.

uniform mat4 camera;  // of the point less the pivot, to x w, y w, its depth behind the pivot, and w
uniform vec3 camera_pivot, fog_color;
uniform vec4 haze;  // the blur's radius for each unit of depth; the focus; the fog; where that begins
mat4 held_camera;
vec3 held_pivot, held_fog_color;
vec4 held_haze;

void hold_camera() {
    held_camera = camera, held_pivot = camera_pivot, held_fog_color = fog_color, held_haze = haze;
}

// Return where a point appears in the plane, and its depth.
vec3 seen(vec3 place, inout Stream random) {
    vec4 view = held_camera * vec4(place - held_pivot, 1.0);
#if BLURRED
    float beyond = view.z - held_haze.y, angle = 6.2831853 * next_float(random);
    float radius = held_haze.x * (FAR_LENS == 1 ? max(beyond, 0.0) : beyond);
    view.xy += radius * next_float(random) * vec2(cos(angle), sin(angle));
#endif
    vec2 flattened = view.xy / view.w;
#if FAR_LENS
    flattened = mix(NO_POINT.xy, flattened, bvec2(view.w > 0.0));
#endif
    return vec3(flattened, view.z);
}

// A color's weight is its fourth number, which the others include.
vec4 fogged(vec4 color, float depth) {
    float within = max(depth - held_haze.w, 0.0);
    return vec4(mix(held_fog_color * color.a, color.rgb, exp(-held_haze.z * within * within)), color.a);
}

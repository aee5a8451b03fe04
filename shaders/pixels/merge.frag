// One field of two starts: that of the start which stays longer. The count tells where only some
// starts are bounded.

#include "lib/lanes.glsl"
#include "pixels/status.glsl"

uniform usampler2D first_count, first_fraction, first_field;
uniform usampler2D second_count, second_fraction, second_field;
uniform int is_count;
out bits words;

#define HERE(field) bits(texelFetch(field, ivec2(gl_FragCoord.xy), 0))

void main() {
    whole first = whole(HERE(first_count)), second = whole(HERE(second_count));
    // Fractions are never negative, so their bits are in their order.
    mask later = both(eq(first, second), lt(HERE(first_fraction), HERE(second_fraction)));
    whole kept = choose(either(lt(first, second), later), whole(HERE(second_field)), whole(HERE(first_field)));
    whole low = min(first, second), high = max(first, second);
    whole count = choose(lt(high, whole(0)), low, choose(lt(low, whole(0)), whole(PARTLY_BOUNDED), high));
    words = bits(is_count == 1 ? count : kept);
}

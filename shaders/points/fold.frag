// Add a batch of points to the exact sums, each of which is a low part of 31 bits and a high part.
//
// Options: a BLENDED batch holds floats, and any other a texel for each channel. The sums so far
// have EARLIER parts, from 0 to 2. With CARRIES the new ones have both.

#if BLENDED
uniform sampler2D batch;
#else
uniform usampler2D batch;
#endif
uniform usampler2D sums_low, sums_high;
layout(location = 0) out uvec4 low;
#if CARRIES
layout(location = 1) out uvec4 high;
#endif

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
#if BLENDED
    uvec4 sum = uvec4(texelFetch(batch, texel, 0));
#else
    uvec4 sum = uvec4(0);
    ivec2 first = texel * ivec2(CHANNELS > 1 ? 4 : 1, 1);
    for (int i = 0; i < CHANNELS; i++) sum[i] = texelFetch(batch, first + ivec2(i, 0), 0).x;
#endif
#if EARLIER > 0
    sum += texelFetch(sums_low, texel, 0);
#endif
    low = sum & 0x7fffffffu;
#if CARRIES && EARLIER > 1
    high = (sum >> 31) + texelFetch(sums_high, texel, 0);
#elif CARRIES
    high = sum >> 31;
#endif
}

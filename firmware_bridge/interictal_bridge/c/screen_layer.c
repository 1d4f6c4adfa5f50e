/* One output of a convolution. Most of the screen's time is spent here. */
#include "screen_private.h"

void ii_gather(const ii_layer *layer, const ii_series *in, uint32_t time, uint32_t pair,
               int16_t *patch)
{
    static const int16_t beyond_the_page[II_WIDTH] = {0};
    const uint32_t channels = in->channels, in_a_row = in->pairs * channels;
    /* A time before the page wraps around, and so lies beyond it too. */
    uint32_t at = time * layer->stride - layer->padding;
    for (uint32_t tap = 0; tap < layer->taps; tap++, at += layer->dilation) {
        const int16_t *row = in->values + at % in->kept * in_a_row;
        for (uint32_t next = pair; next < pair + layer->pairs; next++) {
            const int16_t *from = at < in->length ? row + next % in->pairs * channels
                                                  : beyond_the_page;
            for (const int16_t *const end = patch + channels; patch != end; patch += 2, from += 2) {
                const int16_t first = from[0], second = from[1]; /* so that they move as one word */
                patch[0] = first;
                patch[1] = second;
            }
        }
    }
}

#if defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__) && !defined(II_PORTABLE)

/* A Cortex-M4 multiplies two pairs of 16 bits, and adds both to a sum, in one instruction. */
static inline int32_t add_two(int32_t sum, const int16_t *weights, int32_t two_values)
{
    int32_t two_weights;
    __builtin_memcpy(&two_weights, weights, sizeof two_weights);
    __asm__("smlad %0, %1, %2, %0" : "+r"(sum) : "r"(two_weights), "r"(two_values));
    return sum;
}

/* Two outputs share each load of the patch. The export has made `count` a multiple of 8. */
static void add_products(const int16_t *weights, const int16_t *patch, uint32_t count,
                         int32_t *sums)
{
    const int16_t *second_weights = weights + count, *const end = patch + count;
    int32_t first = sums[0], second = sums[1];
    for (; patch != end; patch += 8, weights += 8, second_weights += 8) {
#pragma GCC unroll 4
        for (uint32_t i = 0; i < 8; i += 2) {
            int32_t two_values;
            __builtin_memcpy(&two_values, patch + i, sizeof two_values);
            first = add_two(first, weights + i, two_values);
            second = add_two(second, second_weights + i, two_values);
        }
    }
    sums[0] = first;
    sums[1] = second;
}

#else

static void add_products(const int16_t *weights, const int16_t *patch, uint32_t count,
                         int32_t *sums)
{
    const int16_t *second_weights = weights + count;
    int32_t first = sums[0], second = sums[1];
    for (uint32_t i = 0; i < count; i++) {
        first += (int32_t)weights[i] * patch[i];
        second += (int32_t)second_weights[i] * patch[i];
    }
    sums[0] = first;
    sums[1] = second;
}

#endif

uint32_t ii_weigh(const ii_layer *layer, const int16_t *patch, int32_t *sums)
{
    const uint32_t count = layer->taps * layer->pairs * layer->inputs;
    for (uint32_t output = 0; output < layer->outputs; output += 2) {
        int32_t two[2] = {layer->biases[output], layer->biases[output + 1]};
        add_products(layer->weights + output * count, patch, count, two);
        sums[output] = two[0] >> layer->shifts[output];
        sums[output + 1] = two[1] >> layer->shifts[output + 1];
    }
    return count * layer->outputs;
}

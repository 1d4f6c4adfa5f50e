/* Base-2 logarithms and powers, a bit at a time. */
#include "interictal_private.h"

int32_t ii_log2(uint64_t x)
{
    int32_t result = 63;
    for (; x >> 63 == 0; x <<= 1) {
        result--;
    }
    uint32_t mantissa = (uint32_t)(x >> 32); /* 1 to 2, Q31. Squaring doubles its logarithm. */
    for (int bit = 0; bit < 24; bit++) {
        const uint64_t square = (uint64_t)mantissa * mantissa;
        const bool carry = square >> 63;
        mantissa = (uint32_t)(square >> (31 + carry));
        result = 2 * result + carry;
    }
    return result;
}

uint32_t ii_exp2_neg(uint32_t x)
{
    /* The largest result whose logarithm is not above the target. */
    const int32_t target = (INT32_C(16) << 24) - (int32_t)x;
    uint32_t result = 0;
    for (uint32_t bit = II_SCORE_ONE; bit; bit >>= 1) {
        if (ii_log2(result | bit) <= target) {
            result |= bit;
        }
    }
    return result;
}

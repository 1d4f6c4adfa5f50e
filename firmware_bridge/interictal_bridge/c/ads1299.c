/* The frames of the Texas Instruments ADS1299 (datasheet SBAS499). */
#include "interictal_private.h"

static uint32_t big_endian_24(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
}

bool ii_ads1299_decode(const uint8_t bytes[II_ADS1299_FRAME_BYTES], ii_ads1299_frame *frame)
{
    const uint32_t status = big_endian_24(bytes);
    if (status >> 20 != 0xC) {
        return false;
    }
    frame->lead_off_positive = (uint8_t)(status >> 12);
    frame->lead_off_negative = (uint8_t)(status >> 4);
    frame->gpio = (uint8_t)(status & 0xF);
    for (int i = 0; i < II_ADS1299_CHANNELS; i++) {
        frame->steps[i] = (int32_t)(big_endian_24(bytes + 3 + 3 * i) ^ 0x800000) - 0x800000;
    }
    return true;
}

bool ii_ads1299_counts(const ii_ads1299_frame *frame, const uint8_t gains[II_ADS1299_CHANNELS],
                       uint32_t reference_mv, int32_t counts[II_ADS1299_CHANNELS])
{
    const int64_t reference = (int64_t)reference_mv * 1000 * II_COUNTS_PER_UV;
    const unsigned off = (unsigned)(frame->lead_off_positive | frame->lead_off_negative);
    for (int i = 0; i < II_ADS1299_CHANNELS; i++) {
        if (gains[i] == 0 || gains[i] == 3 || 24 % gains[i] != 0) {
            return false;
        }
    }
    if (reference_mv < 1 || reference_mv > 5500) {
        return false;
    }
    for (int i = 0; i < II_ADS1299_CHANNELS; i++) {
        const int64_t count = ii_divided(frame->steps[i] * reference, gains[i] * INT64_C(0x7FFFFF));
        counts[i] = off >> i & 1 ? II_MISSING : ii_saturate(count);
    }
    return true;
}

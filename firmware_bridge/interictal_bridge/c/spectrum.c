/* Multitaper power in bands, by a radix-2 FFT.
 *
 * The window is scaled up to 29 bits, and each stage halves its values, so nothing overflows and
 * quiet EEG loses no digits. By Parseval's theorem, one FFT's power adds up to less than 2^59.
 */
#include "interictal_private.h"

static uint32_t next_reversed(uint32_t reversed, uint32_t size)
{
    uint32_t bit = size >> 1;
    for (; reversed & bit; bit >>= 1) {
        reversed ^= bit;
    }
    return reversed | bit;
}

/* `z` holds real and imaginary parts side by side, in bit-reversed order. */
static void transform(int32_t *z, uint32_t size, const int32_t *cosine)
{
    const uint32_t quarter = size / 4;
    for (uint32_t half = 1; half < size; half *= 2) {
        for (uint32_t k = 0; k < half; k++) {
            const uint32_t angle = k * (size / (2 * half));
            const int32_t c = angle <= quarter ? cosine[angle] : -cosine[2 * quarter - angle];
            const int32_t s = cosine[angle <= quarter ? quarter - angle : angle - quarter];
            for (uint32_t i = k; i < size; i += 2 * half) {
                int32_t *a = z + 2 * i, *b = a + 2 * half;
                const int32_t re = (int32_t)ii_shifted((int64_t)b[0] * c + (int64_t)b[1] * s, 30);
                const int32_t im = (int32_t)ii_shifted((int64_t)b[1] * c - (int64_t)b[0] * s, 30);
                b[0] = (a[0] - re) >> 1;
                b[1] = (a[1] - im) >> 1;
                a[0] = (a[0] + re) >> 1;
                a[1] = (a[1] + im) >> 1;
            }
        }
    }
}

static uint64_t squared(const int32_t *z)
{
    return (uint64_t)((int64_t)z[0] * z[0] + (int64_t)z[1] * z[1]);
}

void ii_band_power(const ii_alpha_tables *t, const int32_t *x, int32_t *z, uint64_t *power)
{
    uint32_t bits = 1;
    int32_t gain = 1;
    for (uint32_t i = 0; i < t->window; i++) {
        bits |= ii_magnitude(x[i]);
    }
    for (; bits < UINT32_C(1) << 28; bits *= 2) {
        gain *= 2;
    }
    for (uint32_t band = 0; band <= t->bands; band++) {
        power[band] = 0;
    }
    /* Two tapers share an FFT, as its real and imaginary parts. Their powers at k then add up to
     * half of its powers at k and -k. */
    for (uint32_t taper = 0; taper < t->tapers; taper += 2) {
        const int16_t *real = t->taper + taper * t->window, *imaginary = real + t->window;
        const bool paired = taper + 1 < t->tapers;
        for (uint32_t i = 0, to = 0; i < t->nfft; i++, to = next_reversed(to, t->nfft)) {
            const bool inside = i < t->window;
            const int32_t sample = inside ? x[i] * gain : 0;
            z[2 * to] = inside ? (int32_t)((int64_t)sample * real[i] >> 15) : 0;
            z[2 * to + 1] = inside && paired ? (int32_t)((int64_t)sample * imaginary[i] >> 15) : 0;
        }
        transform(z, t->nfft, t->cosine);
        for (uint32_t band = 0; band <= t->bands; band++) {
            for (uint32_t k = t->bins[2 * band]; k < t->bins[2 * band + 1]; k++) {
                power[band] += (squared(z + 2 * k) + squared(z + 2 * ((t->nfft - k) % t->nfft))) / 2;
            }
        }
    }
}

/* Shared between the library's files. Not for callers. */
#ifndef INTERICTAL_PRIVATE_H
#define INTERICTAL_PRIVATE_H

#include "interictal.h"

typedef char ii_right_shift_must_keep_the_sign[(INT64_C(-3) >> 1) == -2 ? 1 : -1];

static inline int32_t ii_saturate(int64_t x)
{
    return x > II_FULL_SCALE ? II_FULL_SCALE : x < -II_FULL_SCALE ? -II_FULL_SCALE : (int32_t)x;
}

static inline int32_t ii_calibrated(int32_t count)
{
    return count == II_MISSING ? 0 : ii_saturate(count);
}

/* Halves round up. */
static inline int64_t ii_shifted(int64_t x, uint32_t shift)
{
    return (x + (INT64_C(1) << (shift - 1))) >> shift;
}

/* Halves round up. The divisor is positive. */
static inline int64_t ii_divided(int64_t x, int64_t divisor)
{
    const int64_t twice = 2 * x + divisor;
    return twice / (2 * divisor) - (twice % (2 * divisor) < 0);
}

static inline uint32_t ii_magnitude(int32_t x)
{
    return (uint32_t)(x < 0 ? -x : x);
}

static inline int64_t ii_dot(const int32_t *a, const int32_t *b, uint32_t count)
{
    const int32_t *const end = a + count, *const end_of_fours = end - count % 4;
    int64_t sum = 0;
    for (; a != end_of_fours; a += 4, b += 4) { /* on a Cortex-M4, in two thirds of the time */
        sum += (int64_t)a[0] * b[0];
        sum += (int64_t)a[1] * b[1];
        sum += (int64_t)a[2] * b[2];
        sum += (int64_t)a[3] * b[3];
    }
    while (a != end) {
        sum += (int64_t)*a++ * *b++;
    }
    return sum;
}

/* A compound literal might be built on the stack. */
static inline void ii_clear(void *state, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) {
        ((unsigned char *)state)[i] = 0;
    }
}

/* The time that so many inputs take. The detector and the screen both work at 128 Hz. */
static inline uint64_t ii_milliseconds(const ii_front_end_tables *t, uint64_t inputs)
{
    return inputs * 1000 * t->up / ((uint64_t)t->down * 128);
}

size_t ii_front_end_words(const ii_front_end_tables *tables);

/* What the quality tests remember of one input, as words of the workspace. */
enum {
    II_WATCH_BLOCK_HIGH,
    II_WATCH_BLOCK_LOW,
    II_WATCH_HIGH,
    II_WATCH_LOW,
    II_WATCH_LEAST_SWING,
    II_WATCH_MOST_SWING,
    II_WATCH_PREVIOUS,
    II_WATCH_BEFORE_THAT,
    II_WATCH_HELD_HIGH,
    II_WATCH_HELD_LOW,
    II_WATCH_HELD_BOTH,
    II_WATCH_SINCE_MISSING,
    II_WATCH_WORDS
};

/* Follow sample `at` of a window as it was recorded; then ask for the window's faults. */
void ii_watch(const ii_quality_tables *tables, int32_t *watch, uint32_t at, int32_t count);
uint32_t ii_recorded_faults(const ii_quality_tables *tables, const int32_t *watch);
uint32_t ii_filtered_faults(const ii_quality_tables *tables, const int32_t *x, uint32_t length);

/* Add sample `at` of a window to the test for structure, which sets `is_not_eeg`. */
size_t ii_structure_words(const ii_structure_tables *tables);
void ii_follow_structure(ii_inputs *self, uint32_t at, const int32_t *counts);

size_t ii_inputs_words(const ii_front_end_tables *front_end, const ii_quality_tables *quality,
                       uint32_t pending);
void ii_inputs_init(ii_inputs *self, const ii_front_end_tables *front_end,
                    const ii_quality_tables *quality, uint32_t window, uint32_t pending,
                    int32_t *workspace);
void ii_inputs_begin_run(ii_inputs *self);
void ii_inputs_push(ii_inputs *self, const int32_t *counts);

/* These three are about the window that has just left the filters. After the last channel, add one
 * to `filtered_windows`. This is how many of the latest inputs the filters carry into it. */
uint64_t ii_inputs_carried(const ii_inputs *self);

/* Sets what a channel inherits from its inputs. False if it has none. */
bool ii_inherited_faults(const ii_inputs *self, uint32_t channel, uint32_t *faults);

/* The rejecting faults of a channel, whose filtered samples are `x`. */
uint32_t ii_channel_faults(const ii_inputs *self, uint32_t channel, const int32_t *x);

/* `power` gets 1 + bands sums, in an arbitrary unit. `fft` is room for 2 * nfft words. */
#define II_MAX_BANDS 8
void ii_band_power(const ii_alpha_tables *tables, const int32_t *x, int32_t *fft, uint64_t *power);

int32_t ii_log2(uint64_t x);     /* Q24, of x >= 1 */
uint32_t ii_exp2_neg(uint32_t x); /* 2 to the power of -x, from Q24 to Q16 */

#endif

/* The runtime's tests of a window. Those of the recorded samples run as the samples pass. */
#include "interictal_private.h"

static int32_t larger(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

static int32_t smaller(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static void follow_swing(const ii_quality_tables *t, int32_t *w, uint32_t at, int32_t x)
{
    const bool first = at % t->recorded_block == 0;
    w[II_WATCH_BLOCK_HIGH] = first ? x : larger(w[II_WATCH_BLOCK_HIGH], x);
    w[II_WATCH_BLOCK_LOW] = first ? x : smaller(w[II_WATCH_BLOCK_LOW], x);
    if ((at + 1) % t->recorded_block == 0) {
        const int32_t swing = w[II_WATCH_BLOCK_HIGH] - w[II_WATCH_BLOCK_LOW];
        w[II_WATCH_LEAST_SWING] = smaller(w[II_WATCH_LEAST_SWING], swing);
        w[II_WATCH_MOST_SWING] = larger(w[II_WATCH_MOST_SWING], swing);
    }
    /* A new extreme voids the runs that were held at the old one. */
    if (x > w[II_WATCH_HIGH]) {
        w[II_WATCH_HIGH] = x;
        w[II_WATCH_HELD_HIGH] = w[II_WATCH_HELD_BOTH] = 0;
    }
    if (x < w[II_WATCH_LOW]) {
        w[II_WATCH_LOW] = x;
        w[II_WATCH_HELD_LOW] = w[II_WATCH_HELD_BOTH] = 0;
    }
}

void ii_watch(const ii_quality_tables *t, int32_t *w, uint32_t at, int32_t x)
{
    if (at == 0) {
        w[II_WATCH_HIGH] = w[II_WATCH_MOST_SWING] = INT32_MIN;
        w[II_WATCH_LOW] = w[II_WATCH_LEAST_SWING] = INT32_MAX;
        w[II_WATCH_PREVIOUS] = w[II_WATCH_BEFORE_THAT] = II_MISSING;
    }
    if (at < t->recorded_window - t->recorded_window % t->recorded_block) {
        follow_swing(t, w, at, x);
    }
    const int32_t a = w[II_WATCH_BEFORE_THAT], b = w[II_WATCH_PREVIOUS];
    const int32_t high = w[II_WATCH_HIGH], low = w[II_WATCH_LOW];
    if ((x == high || x == low) && (b == high || b == low) && (a == high || a == low)) {
        const bool same = a == x && b == x;
        w[II_WATCH_HELD_HIGH] += same && x == high;
        w[II_WATCH_HELD_LOW] += same && x == low;
        w[II_WATCH_HELD_BOTH] += !same;
    }
    w[II_WATCH_BEFORE_THAT] = b;
    w[II_WATCH_PREVIOUS] = x;
}

uint32_t ii_recorded_faults(const ii_quality_tables *t, const int32_t *w)
{
    const bool flat = (uint32_t)w[II_WATCH_LEAST_SWING] < t->still_swing ||
                      (uint32_t)w[II_WATCH_MOST_SWING] < t->quiet_swing;
    const int32_t held = w[II_WATCH_HELD_HIGH] + w[II_WATCH_HELD_LOW] + w[II_WATCH_HELD_BOTH];
    const bool saturated = larger(w[II_WATCH_HIGH], -w[II_WATCH_LOW]) >= II_FULL_SCALE;
    const bool clipped = saturated || (!flat && (uint32_t)held >= t->clipped_samples);
    return (flat ? II_FLAT : 0u) | (clipped ? II_CLIPPED : 0u);
}

static bool pops(const ii_quality_tables *t, const int32_t *x, uint32_t length)
{
    uint32_t most = 0;
    uint64_t total = 0;
    for (uint32_t i = t->pop_lag; i < length; i++) {
        const uint32_t jump = ii_magnitude(x[i] - x[i - t->pop_lag]);
        most = jump > most ? jump : most;
        total += jump;
    }
    return most > t->pop_jump && (uint64_t)most * (length - t->pop_lag) > t->pop_factor * total;
}

static bool has_muscle(const ii_quality_tables *t, const int32_t *x, uint32_t length)
{
    uint64_t total = 0;
    for (uint32_t at = 0; at + t->muscle_block <= length; at += t->muscle_block) {
        for (uint32_t row = 0; row < t->muscle_rows; row++) {
            const int32_t *basis = t->muscle_basis + row * t->muscle_block;
            const int64_t part = ii_shifted(ii_dot(x + at, basis, t->muscle_block), 22);
            if (part > INT32_MAX || part < -INT32_MAX) {
                return true; /* the limit is below its square */
            }
            total += (uint64_t)(part * part);
            if (total > t->muscle_limit) {
                return true;
            }
        }
    }
    return false;
}

uint32_t ii_filtered_faults(const ii_quality_tables *t, const int32_t *x, uint32_t length)
{
    uint32_t peak = 0;
    for (uint32_t i = 0; i < length; i++) {
        peak = ii_magnitude(x[i]) > peak ? ii_magnitude(x[i]) : peak;
    }
    const bool pop = (t->rejecting & II_POP) && pops(t, x, length);
    const bool muscle = (t->rejecting & II_MUSCLE) && has_muscle(t, x, length);
    return (peak < t->flat_peak ? II_FLAT : 0u) | (peak > t->huge_peak ? II_HUGE : 0u) |
           (pop ? II_POP : 0u) | (muscle ? II_MUSCLE : 0u);
}

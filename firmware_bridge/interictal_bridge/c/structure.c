/* The runtime's test for a calibration wave, an impedance check or noise, in integers.
 *
 * Once the part that all channels share is taken out, EEG is still correlated between some of them.
 * A matrix here is the lower triangle of a symmetric one. Correlations and shares are in Q30.
 */
#include "interictal_private.h"

#define ONE (INT64_C(1) << 30)
#define LARGEST_DIFFERENCE (INT64_C(1) << 25) /* so that no sum of products overflows */

/* The workspace holds int32, so an int64 is kept there as two halves. */
typedef struct {
    int32_t *words;
} wide;

typedef struct {
    wide bin_sums, variances, scales, shifts; /* [channels] */
    wide second, stretches[2];                /* matrices */
    int32_t *means;                           /* [lag + 1][channels] */
} arrays;

typedef struct {
    int64_t structure, share, size;
} leftover;

static int64_t get(wide array, uint32_t i)
{
    return array.words[2 * i] * (INT64_C(1) << 31) + array.words[2 * i + 1];
}

/* For values within 2^62. */
static void set(wide array, uint32_t i, int64_t value)
{
    array.words[2 * i] = (int32_t)(value >> 31);
    array.words[2 * i + 1] = (int32_t)(value & INT32_MAX);
}

static uint32_t cell(uint32_t i, uint32_t j)
{
    return i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
}

static int64_t within(int64_t x, int64_t limit)
{
    return x > limit ? limit : x < -limit ? -limit : x;
}

/* Stretches lie side by side. If they leave some of the window, one more ends with it. */
static uint32_t stretches_at_once(const ii_structure_tables *t)
{
    return t->seconds < t->stretch ? 0 : t->seconds % t->stretch ? 2 : 1;
}

size_t ii_structure_words(const ii_structure_tables *t)
{
    if (!t->channels) {
        return 0;
    }
    return t->channels * (8 + t->lag + 1) + 2 * (1 + stretches_at_once(t)) * cell(t->channels, 0);
}

static arrays arrays_in(int32_t *words, const ii_structure_tables *t)
{
    const uint32_t n = t->channels, kept = stretches_at_once(t);
    int32_t *matrices = words + 8 * n;
    const uint32_t size = 2 * cell(n, 0);
    return (arrays){
        .bin_sums = {words},
        .variances = {words + 2 * n},
        .scales = {words + 4 * n},
        .shifts = {words + 6 * n},
        .second = {matrices},
        .stretches = {{matrices + size}, {matrices + kept * size}},
        .means = matrices + (1 + kept) * size,
    };
}

static void clear(wide array, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        set(array, i, 0);
    }
}

static int64_t square_root(int64_t x)
{
    int64_t root = 0;
    for (int64_t bit = ONE; bit; bit >>= 1) {
        root += (root + bit) * (root + bit) <= x ? bit : 0;
    }
    return root;
}

/* Turn products into correlations, in place. Each variance is first shifted up to 60 bits. */
static void standardise(const arrays *a, wide matrix, uint32_t n)
{
    for (uint32_t i = 0; i < n; i++) {
        int64_t variance = get(matrix, cell(i, i)), shift = 0;
        for (; variance > 0 && variance < ONE * ONE; shift++) {
            variance *= 4;
        }
        set(a->scales, i, variance > 0 ? square_root(variance) : 0);
        set(a->shifts, i, shift);
    }
    for (uint32_t i = 0; i < n; i++) {
        for (uint32_t j = 0; j <= i; j++) {
            const int64_t first = get(a->scales, i), second = get(a->scales, j);
            const int64_t shift = get(a->shifts, i) + get(a->shifts, j);
            const int64_t product = within(get(matrix, cell(i, j)), 4 * ONE * ONE >> shift);
            int64_t correlation = 0;
            if (first && second) {
                correlation = product * (INT64_C(1) << shift) / first * ONE / second;
            }
            set(matrix, cell(i, j), within(correlation, ONE));
        }
    }
}

/* What is left without the shared part. The matrix, a sum of `terms` products, is used up. */
static leftover remainder_of(const ii_structure_tables *t, const arrays *a, wide matrix,
                              uint32_t terms)
{
    const uint32_t n = t->channels;
    const wide with_mean = a->scales;
    leftover left = {0, 0, 0};
    int64_t mean_variance = 0, pairs = 0;
    for (uint32_t i = 0; i < n; i++) {
        set(a->variances, i, get(matrix, cell(i, i)) / terms);
    }
    standardise(a, matrix, n);
    for (uint32_t i = 0; i < n; i++) {
        int64_t sum = 0;
        for (uint32_t j = 0; j < n; j++) {
            sum += get(matrix, cell(i, j));
        }
        set(with_mean, i, sum / n);
        mean_variance += sum;
    }
    mean_variance /= n * n;
    for (uint32_t i = 0; i < n; i++) {
        for (uint32_t j = 0; mean_variance > 0 && j <= i; j++) {
            const int64_t shared = get(with_mean, i) * get(with_mean, j) / mean_variance;
            set(matrix, cell(i, j), get(matrix, cell(i, j)) - within(shared, ONE));
        }
        const int64_t diagonal = get(matrix, cell(i, i)), variance = get(a->variances, i);
        const int64_t share = diagonal > 0 ? diagonal : 0;
        left.share += share / n;
        left.size += (variance / ONE * share + variance % ONE * share / ONE) / n;
    }
    standardise(a, matrix, n);
    for (uint32_t k = 0; k < cell(n, 0); k++) {
        /* Taking out a mean gives independent channels a correlation of -1 / (n - 1). */
        const int64_t excess = get(matrix, k) + (int32_t)((uint32_t)ONE / (n - 1));
        left.structure += t->unrelated[k] ? excess * excess >> 30 : 0;
        pairs += t->unrelated[k];
    }
    left.structure /= pairs ? pairs : 1;
    return left;
}

static void add_to(wide sum, wide matrix, uint32_t cells)
{
    for (uint32_t k = 0; k < cells; k++) {
        set(sum, k, get(sum, k) + get(matrix, k));
    }
}

static bool second_is_not_eeg(const ii_structure_tables *t, const arrays *a, uint32_t second)
{
    const uint32_t cells = cell(t->channels, 0), terms = t->bins_per_second - t->lag;
    bool is_not_eeg = false;
    for (uint32_t last = 0; last < stretches_at_once(t); last++) {
        const uint32_t first = last ? t->seconds - t->stretch : second - second % t->stretch;
        if (second == first) {
            clear(a->stretches[last], cells);
        }
        if (second >= first) {
            add_to(a->stretches[last], a->second, cells);
        }
        if (second + 1 == first + t->stretch) {
            const leftover left = remainder_of(t, a, a->stretches[last], terms * t->stretch);
            is_not_eeg |= left.structure < t->stretch_limit;
        }
    }
    const leftover left = remainder_of(t, a, a->second, terms);
    const bool is_faint = left.share < t->faint_share || left.size < t->faint_size;
    return is_not_eeg || (is_faint && left.structure < t->faint_limit) ||
           left.size < t->least_size || left.structure < t->second_limit;
}

static void add_differences(const ii_structure_tables *t, const arrays *a, uint32_t bin)
{
    const uint32_t n = t->channels;
    const int32_t *now = a->means + bin % (t->lag + 1) * n;
    const int32_t *before = a->means + (bin + 1) % (t->lag + 1) * n;
    const wide differences = a->scales;
    for (uint32_t i = 0, k = 0; i < n; i++) {
        const int64_t difference = within((int64_t)now[i] - before[i], LARGEST_DIFFERENCE);
        set(differences, i, difference);
        for (uint32_t j = 0; j <= i; j++, k++) {
            set(a->second, k, get(a->second, k) + difference * get(differences, j));
        }
    }
}

void ii_follow_structure(ii_inputs *self, uint32_t at, const int32_t *counts)
{
    const ii_structure_tables *t = &self->quality->structure;
    const uint32_t n = t->channels, bins = t->seconds * t->bins_per_second;
    const arrays a = arrays_in(self->structure, t);
    if (at == 0) {
        self->bin = 0;
        self->is_not_eeg = false;
    }
    const uint64_t samples = self->quality->recorded_window;
    const uint32_t first = (uint32_t)(self->bin * samples / bins);
    const uint32_t stop = (uint32_t)((self->bin + 1) * samples / bins);
    for (uint32_t i = 0; i < n; i++) {
        const int64_t before = at == first ? 0 : get(a.bin_sums, i);
        set(a.bin_sums, i, before + ii_calibrated(counts[t->inputs[i]]));
    }
    if (at + 1 < stop) {
        return;
    }
    const uint32_t bin = self->bin % t->bins_per_second, second = self->bin++ / t->bins_per_second;
    for (uint32_t i = 0; i < n; i++) {
        a.means[bin % (t->lag + 1) * n + i] = (int32_t)ii_divided(get(a.bin_sums, i), stop - first);
    }
    if (bin == 0) {
        clear(a.second, cell(n, 0));
    }
    if (bin >= t->lag) {
        add_differences(t, &a, bin);
    }
    if (bin + 1 == t->bins_per_second) {
        self->is_not_eeg |= second_is_not_eeg(t, &a, second);
    }
}

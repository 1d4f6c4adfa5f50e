/* The detector's two graphs: each channel's spectrum; each side's measures; the trees; the side. */
#include "detector_private.h"

enum { WINDOW = 2 * II_SECOND, FIRST_PEAK = 3, STOP_PEAK = 16, FLANK = 3, NEAR_TEMPLE = 6 };

#define NOISE_FLOOR_UV2 0.02f
#define MOST_RISE 3.0f

/* For x of at least 2^-20. */
static float natural_log(float x)
{
    int32_t halvings = -44;
    for (x *= 17592186044416.0f; x >= 4294967296.0f; halvings += 4) {
        x *= 0.0625f;
    }
    return 0.69314718f * ((float)halvings + (float)ii_log2((uint32_t)x) / 16777216.0f);
}

/* In µV², at `bin` half hertz. */
static float power_at(const int32_t *cosine, const int32_t *tapered, uint32_t bin)
{
    /* From counts times Q22 to µV, and the Hann window's scale of sqrt(2 / (256 * 96)). */
    const float scale = 0.0090210980f / 1073741824.0f;
    int64_t real = 0, imaginary = 0;
    for (uint32_t i = 0, angle = 0; i < WINDOW; i++, angle += bin) {
        real += (int64_t)tapered[i] * cosine[angle % WINDOW];
        imaginary += (int64_t)tapered[i] * cosine[(angle + WINDOW / 4) % WINDOW];
    }
    const float a = (float)real * scale, b = (float)imaginary * scale;
    return a * a + b * b;
}

static float log_of_band(const int32_t *cosine, const int32_t *tapered, uint32_t first,
                         uint32_t stop)
{
    float sum = 0;
    for (uint32_t bin = first; bin < stop; bin++) {
        sum += power_at(cosine, tapered, bin);
    }
    return natural_log(sum / (float)(stop - first) + NOISE_FLOOR_UV2);
}

void ii_log_spectrum(const int32_t *cosine, const int32_t *early, const int32_t *late,
                     uint32_t part, float *columns)
{
    int32_t tapered[WINDOW];
    for (uint32_t i = 0; i < WINDOW; i++) {
        const int64_t sample = i < II_SECOND ? early[i] : late[i - II_SECOND];
        tapered[i] = (int32_t)ii_shifted(sample * ((INT32_C(1) << 22) - cosine[i]), 23);
    }
    if (part == 0) { /* 1 to 14.5 Hz, each half hertz */
        for (uint32_t column = 0; column < 28; column++) {
            columns[column] = log_of_band(cosine, tapered, column + 2, column + 3);
        }
    } else if (part == 1) { /* 15 to 25 Hz */
        columns[28] = log_of_band(cosine, tapered, 30, 50);
    } else { /* 25 to 40 Hz */
        columns[29] = log_of_band(cosine, tapered, 50, 81);
        columns[II_LEVEL] = ii_mean(columns, II_THETA_FIRST, II_THETA_STOP);
    }
}

static float smooth(const float *change, uint32_t i)
{
    return (change[i] + 2 * change[i + 1] + change[i + 2]) * 0.25f;
}

static void keep_largest(float *largest, float x)
{
    *largest = x > *largest ? x : *largest;
}

/* The rise in six bands; the highest rise, the sharpest, and both together; and the level. */
static void region_measures(const ii_detector_channel *pairs, uint32_t count, float *measures)
{
    static const uint8_t band_edges[] = {0, 4, 8, 14, 28, 29, 30};
    float change[II_DETECTOR_COLUMNS] = {0}, known = 0;
    for (const ii_detector_channel *pair = pairs; pair < pairs + count; pair++) {
        for (uint32_t column = 0; pair->is_known && column < II_DETECTOR_COLUMNS; column++) {
            change[column] += pair->smoothed[column];
        }
        known += (float)pair->is_known;
    }
    for (uint32_t column = 0; known > 1 && column < II_DETECTOR_COLUMNS; column++) {
        change[column] /= known;
    }
    for (uint32_t band = 0; band < 6; band++) {
        measures[band] = ii_mean(change, band_edges[band], band_edges[band + 1]);
    }
    measures[6] = measures[7] = measures[8] = -1e30f;
    for (uint32_t i = FIRST_PEAK; i < STOP_PEAK; i++) {
        const float rise = smooth(change, i);
        const float sharpness = rise - (smooth(change, i - FLANK) + smooth(change, i + FLANK)) / 2;
        keep_largest(measures + 6, rise);
        keep_largest(measures + 7, sharpness);
        keep_largest(measures + 8, sharpness + (rise < MOST_RISE ? rise : MOST_RISE));
    }
    measures[9] = change[II_LEVEL];
}

void ii_side_measures(const ii_detector_channel *pairs, float *measures)
{
    float least = 99, most = -99;
    region_measures(pairs, II_TEMPORAL, measures);
    region_measures(pairs + II_TEMPORAL, 2, measures + 10);
    region_measures(pairs + II_TEMPORAL + 2, 2, measures + 20);
    for (const ii_detector_channel *pair = pairs; pair < pairs + NEAR_TEMPLE; pair++) {
        if (pair->is_known) {
            const float theta = ii_mean(pair->smoothed, II_THETA_FIRST, II_THETA_STOP);
            least = theta < least ? theta : least;
            keep_largest(&most, theta);
        }
    }
    measures[30] = least;
    measures[31] = most;
}

/* Node n leads to 2n + 1, or if over its limit to 2n + 2. */
static float sum_of_trees(const ii_detector_tables *t, const float *own, const float *other)
{
    float sum = 0;
    for (uint32_t tree = 0; tree < t->trees; tree++) {
        uint32_t node = 0;
        while (node < 7) {
            const uint32_t column = t->tree_columns[7 * tree + node];
            const float *side = column < II_DETECTOR_MEASURES ? own : other;
            const bool over = side[column % II_DETECTOR_MEASURES] > t->tree_limits[7 * tree + node];
            node = 2 * node + 1 + over;
        }
        sum += t->tree_leaves[8 * tree + node - 7];
    }
    return sum;
}

void ii_judge_measures(const ii_detector_tables *t, const float *left, const float *right,
                       ii_judged_window *window)
{
    window->log_odds = sum_of_trees(t, left, right);
    keep_largest(&window->log_odds, sum_of_trees(t, right, left));
    window->leftness = 0;
    for (uint32_t i = 0; i < II_DETECTOR_MEASURES; i++) {
        window->leftness += (left[i] - right[i]) * t->side_weights[i];
    }
}

/* Shared between the detector's files. Not for callers. Only detector.c calls the others. */
#ifndef INTERICTAL_DETECTOR_PRIVATE_H
#define INTERICTAL_DETECTOR_PRIVATE_H

#include "interictal_private.h"

enum {
    II_SECOND = 128, /* samples. A window is two seconds, and a new one starts each second */
    II_PAIRS = 9,    /* on a side. The first five are temporal */
    II_TEMPORAL = 5,
    II_THETA_FIRST = 4, /* columns */
    II_THETA_STOP = 16,
    II_LEVEL = 30,
    II_SPECTRUM_PARTS = 3
};

static inline float ii_clamped(float x, float least, float most)
{
    return x < least ? least : x > most ? most : x;
}

static inline float ii_mean(const float *x, uint32_t first, uint32_t stop)
{
    float sum = 0;
    for (uint32_t i = first; i < stop; i++) {
        sum += x[i];
    }
    return sum / (float)(stop - first);
}

/* ---- detector_measures.c ---- */

/* One part of the log spectrum of two seconds. The last part also gives the level. */
void ii_log_spectrum(const int32_t *cosine, const int32_t *early, const int32_t *late,
                     uint32_t part, float *columns);

void ii_side_measures(const ii_detector_channel *pairs, float *measures);

/* Sets the log-odds of the side that leads, and the evidence for the left. */
void ii_judge_measures(const ii_detector_tables *tables, const float *left, const float *right,
                       ii_judged_window *window);

/* ---- detector_alarms.c ---- */

/* Whether a window with this onset is too late to merge with the latest alarm. */
bool ii_alarm_is_over(const ii_alarms *alarms, const ii_detector_tables *tables, uint64_t onset_ms);

/* True if the window raises a new alarm. */
bool ii_follow_alarms(ii_alarms *alarms, const ii_detector_tables *tables, ii_judged_window window);

/* The latest alarm, but for `has_ended` and `now_ms`. */
ii_alarm ii_latest_alarm(const ii_alarms *alarms, const ii_detector_tables *tables);

#endif

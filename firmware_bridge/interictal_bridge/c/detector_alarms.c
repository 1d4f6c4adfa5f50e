/* An alarm lasts while the mean log-odds of the latest windows is above the threshold. */
#include "detector_private.h"

enum { WINDOW_MS = 2000 };

ii_alarm ii_latest_alarm(const ii_alarms *alarms, const ii_detector_tables *t)
{
    const float leftness = alarms->leftness / (float)alarms->side_count;
    const float margin = t->side_margin;
    const float halvings = ii_clamped((alarms->peak - alarms->threshold) * 1.442695f, 0, 15);
    const uint32_t against = ii_exp2_neg((uint32_t)(halvings * 16777216.0f));
    ii_alarm alarm = {
        .side = II_UNDETERMINED,
        .per_mille = (uint32_t)ii_divided(1000 * II_SCORE_ONE, II_SCORE_ONE + against),
        .onset_ms = alarms->start_ms,
        .duration_ms = (uint32_t)(alarms->end_ms - alarms->start_ms),
    };
    if (leftness >= margin || leftness <= -margin) {
        alarm.side = leftness > 0 ? II_LEFT : II_RIGHT;
    }
    return alarm;
}

bool ii_alarm_is_over(const ii_alarms *alarms, const ii_detector_tables *t, uint64_t onset_ms)
{
    return onset_ms + WINDOW_MS > alarms->end_ms + t->merge_ms;
}

/* Keeps the window, and gives the mean of the latest. Absent ones count as the least. */
static float level_with(ii_alarms *alarms, ii_judged_window window, float least)
{
    if (alarms->latest_count == II_DETECTOR_AVERAGED) {
        for (uint32_t i = 1; i < II_DETECTOR_AVERAGED; i++) {
            alarms->latest[i - 1] = alarms->latest[i];
        }
        alarms->latest_count--;
    }
    alarms->latest[alarms->latest_count++] = window;
    float sum = (float)(II_DETECTOR_AVERAGED - alarms->latest_count) * least;
    for (uint32_t i = 0; i < alarms->latest_count; i++) {
        sum += alarms->latest[i].log_odds;
    }
    return sum / II_DETECTOR_AVERAGED;
}

/* It starts with the first of the latest windows that is above the threshold. */
static void begin(ii_alarms *alarms)
{
    alarms->is_open = true;
    alarms->side_count = 0;
    alarms->leftness = 0;
    for (uint32_t i = 0; i < alarms->latest_count; i++) {
        const ii_judged_window *window = alarms->latest + i;
        const bool is_last_chance = i + 1 == alarms->latest_count && !alarms->side_count;
        if (window->log_odds >= alarms->threshold || is_last_chance) {
            alarms->start_ms = alarms->side_count++ ? alarms->start_ms : window->onset_ms;
            alarms->leftness += window->leftness;
        }
    }
}

bool ii_follow_alarms(ii_alarms *alarms, const ii_detector_tables *t, ii_judged_window window)
{
    window.log_odds = ii_clamped(window.log_odds, t->least_odds, t->most_odds);
    const float level = level_with(alarms, window, t->least_odds);
    if (level < alarms->threshold) {
        return false;
    }
    alarms->end_ms = window.onset_ms + WINDOW_MS;
    if (!alarms->is_open) {
        begin(alarms);
        alarms->peak = level;
        return true;
    }
    alarms->peak = level > alarms->peak ? level : alarms->peak;
    if (window.log_odds >= alarms->threshold && alarms->side_count < t->side_windows) {
        alarms->leftness += window.leftness;
        alarms->side_count++;
    }
    return false;
}

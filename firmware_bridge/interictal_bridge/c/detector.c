/* The seizure detector: its windows, its baseline, and the order of its work.
 *
 * The work on a window is cut into small tasks, and one is done for each filtered sample of the
 * next second. So three seconds are kept: the window's two, and the one that is being filled.
 */
#include "detector_private.h"

enum {
    CHANNELS = II_DETECTOR_CHANNELS,
    KEPT = 3 * II_SECOND,
    FEWEST_TEMPORAL = 2,
    /* The first task of each kind. */
    SPECTRA = 0,
    CHANGES = SPECTRA + CHANNELS * II_SPECTRUM_PARTS,
    MEASURES = CHANGES + CHANNELS,
    JUDGING = MEASURES + 2,
    LEARNING = JUDGING + 1,
    DONE = LEARNING + CHANNELS
};

typedef char ii_the_tasks_must_fit_into_a_second[(int)DONE <= (int)II_SECOND ? 1 : -1];

bool ii_detector_init(ii_detector *self, const ii_detector_tables *t, ii_sensitivity sensitivity,
                      ii_alarm_sink sink, void *context, int32_t *workspace, size_t words)
{
    const size_t own = CHANNELS * KEPT + ii_inputs_words(t->front_end, &t->quality, t->pending);
    ii_clear(self, sizeof *self);
    if (words < own || !sink || (unsigned)sensitivity > II_SENSITIVITY_HIGH ||
        !ii_front_end_init(&self->front_end, t->front_end, workspace + own, words - own)) {
        return false;
    }
    self->tables = t;
    self->sink = sink;
    self->context = context;
    self->samples = workspace;
    self->alarms.threshold = t->thresholds[sensitivity];
    self->next_task = DONE;
    ii_inputs_init(&self->inputs, t->front_end, &t->quality, II_SECOND, t->pending,
                   workspace + CHANNELS * KEPT);
    return true;
}

static int32_t *second_of(const ii_detector *self, uint32_t channel, uint64_t second)
{
    return self->samples + channel * KEPT + (uint32_t)(second % 3) * II_SECOND;
}

/* A window is judged if each side has enough sound temporal pairs with a baseline. */
static ii_detector_state state_of_window(const ii_detector *self)
{
    bool has_baseline = true;
    for (uint32_t first = 0; first < CHANNELS; first += II_PAIRS) {
        uint32_t sound = 0, known = 0;
        for (uint32_t channel = first; channel < first + II_TEMPORAL; channel++) {
            sound += self->channels[channel].is_sound;
            known += self->channels[channel].is_known;
        }
        if (sound < FEWEST_TEMPORAL) {
            return II_ARTEFACT;
        }
        has_baseline &= known >= FEWEST_TEMPORAL;
    }
    if (!has_baseline) {
        return II_NO_BASELINE;
    }
    return self->baseline_windows >= self->tables->short_below ? II_JUDGED : II_SHORT_BASELINE;
}

/* Take the baseline from a channel's spectrum. Until it has one, it shows no change. */
static void follow_change(const ii_detector_tables *t, ii_detector_channel *channel)
{
    for (uint32_t column = 0; channel->is_sound && column < II_DETECTOR_COLUMNS; column++) {
        channel->change[column] -= channel->spectrum[column];
        const float target = channel->is_known || column == II_LEVEL ? channel->change[column] : 0;
        channel->smoothed[column] += t->smoothing * (target - channel->smoothed[column]);
    }
}

static bool theta_is_raised(const ii_detector *self, const ii_detector_channel *pairs)
{
    float excess = 0;
    for (const ii_detector_channel *pair = pairs; pair < pairs + II_TEMPORAL; pair++) {
        if (pair->is_known) {
            excess += ii_mean(pair->change, II_THETA_FIRST, II_THETA_STOP) - self->tables->raised;
        }
    }
    return excess > 0;
}

/* While theta is raised the baseline hardly moves, so a long seizure does not become its own. */
static void learn(const ii_detector_tables *t, ii_detector_channel *channel, bool is_raised)
{
    if (!(is_raised ? channel->is_known : channel->is_sound)) {
        return;
    }
    channel->windows += !is_raised && channel->windows < t->memory;
    const float share = 1.0f / (float)(is_raised ? t->memory_while_raised : channel->windows);
    for (uint32_t column = 0; column < II_LEVEL; column++) {
        float step = channel->change[column];
        if (channel->windows > t->plain_windows) {
            step = ii_clamped(step, t->least_step, t->most_step);
        }
        channel->spectrum[column] += share * step;
    }
}

static void tell(const ii_detector *self, bool has_ended)
{
    ii_alarm alarm = ii_latest_alarm(&self->alarms, self->tables);
    alarm.has_ended = has_ended;
    alarm.now_ms = ii_milliseconds(self->tables->front_end, self->received);
    self->sink(self->context, &alarm);
}

static void end_alarm(ii_detector *self)
{
    if (self->alarms.is_open) {
        self->alarms.is_open = false;
        tell(self, true);
    }
}

/* `is_judged` says whether the latest window has log-odds. */
static void follow_alarms(ii_detector *self, bool is_judged)
{
    if (ii_alarm_is_over(&self->alarms, self->tables, self->window.onset_ms)) {
        end_alarm(self);
    }
    if (is_judged && ii_follow_alarms(&self->alarms, self->tables, self->window)) {
        tell(self, false);
    }
}

static void judge(ii_detector *self)
{
    self->is_raised = theta_is_raised(self, self->channels) ||
                      theta_is_raised(self, self->channels + II_PAIRS);
    self->baseline_windows += !self->is_raised && self->baseline_windows < UINT32_MAX;
    ii_judge_measures(self->tables, self->measures[0], self->measures[1], &self->window);
    follow_alarms(self, self->state != II_NO_BASELINE);
}

static void do_task(ii_detector *self)
{
    const uint32_t task = self->next_task++;
    if (task < CHANGES) {
        const uint32_t channel = task / II_SPECTRUM_PARTS;
        ii_log_spectrum(self->tables->cosine, second_of(self, channel, self->run_seconds - 2),
                        second_of(self, channel, self->run_seconds - 1), task % II_SPECTRUM_PARTS,
                        self->channels[channel].change);
    } else if (task < MEASURES) {
        follow_change(self->tables, self->channels + (task - CHANGES));
    } else if (task < JUDGING) {
        const uint32_t side = task - MEASURES;
        ii_side_measures(self->channels + side * II_PAIRS, self->measures[side]);
    } else if (task == JUDGING) {
        judge(self);
    } else {
        learn(self->tables, self->channels + (task - LEARNING), self->is_raised);
    }
}

static void end_second(ii_detector *self)
{
    for (uint32_t index = 0; index < CHANNELS; index++) {
        ii_detector_channel *channel = self->channels + index;
        const int32_t *x = second_of(self, index, self->run_seconds);
        const bool is_faulty = ii_channel_faults(&self->inputs, index, x) != 0;
        channel->is_sound = !is_faulty && !channel->was_faulty;
        channel->is_known = channel->is_sound && channel->windows >= self->tables->fewest_windows;
        channel->was_faulty = is_faulty;
    }
    self->inputs.filtered_windows++;
    if (++self->run_seconds < 2) {
        return;
    }
    self->window.onset_ms = self->run_start_ms + 1000 * (self->run_seconds - 2);
    self->state = state_of_window(self);
    if (self->state == II_ARTEFACT) {
        follow_alarms(self, false);
    } else {
        self->next_task = SPECTRA;
    }
}

static void take_filtered(void *context, const int32_t *signals)
{
    ii_detector *self = context;
    int32_t *place = second_of(self, 0, self->run_seconds) + self->filled;
    for (uint32_t channel = 0; channel < CHANNELS; channel++) {
        place[channel * KEPT] = signals[channel];
    }
    if (++self->filled == II_SECOND) {
        self->filled = 0;
        end_second(self);
    } else if (self->next_task < DONE) {
        do_task(self);
    }
}

void ii_detector_push(ii_detector *self, const int32_t *counts)
{
    self->received++;
    ii_inputs_push(&self->inputs, counts);
    ii_front_end_push(&self->front_end, counts, take_filtered, self);
}

void ii_detector_break(ii_detector *self, uint32_t lost_samples)
{
    ii_front_end_break(&self->front_end, take_filtered, self);
    while (self->next_task < DONE) {
        do_task(self);
    }
    self->alarms.latest_count = 0;
    end_alarm(self);
    for (uint32_t channel = 0; channel < CHANNELS; channel++) {
        for (uint32_t column = 0; column < II_LEVEL; column++) {
            self->channels[channel].smoothed[column] = 0;
        }
    }
    ii_inputs_begin_run(&self->inputs);
    self->received += lost_samples;
    self->run_start_ms = ii_milliseconds(self->tables->front_end, self->received);
    self->run_seconds = self->filled = 0;
    self->state = II_ARTEFACT;
}

ii_detector_state ii_detector_status(const ii_detector *self)
{
    return self->state;
}

/* Montage, resampling and filter, one sample at a time.
 *
 * A run's first and last samples stand in for the time before and after it. The weights of each
 * sum add up to less than 2^24, so no sum reaches 2^53.
 */
#include "interictal_private.h"

static void ring_add(ii_ring *ring, const int32_t *values, uint32_t signals)
{
    for (uint32_t i = 0; i < signals; i++) {
        ring->values[i * ring->length + ring->oldest] = values[i];
    }
    if (++ring->oldest == ring->length) {
        ring->oldest = 0;
    }
}

static void ring_weigh(const ii_ring *ring, const int32_t *taps, uint32_t shift, uint32_t signals,
                       int32_t *out)
{
    const uint32_t older = ring->length - ring->oldest;
    for (uint32_t i = 0; i < signals; i++) {
        const int32_t *row = ring->values + i * ring->length;
        const int64_t sum =
            ii_dot(row + ring->oldest, taps, older) + ii_dot(row, taps + older, ring->oldest);
        out[i] = ii_saturate(ii_shifted(sum, shift));
    }
}

static void begin_run(ii_front_end *self)
{
    const ii_front_end_tables *t = self->tables;
    /* The filter's first input lies before the run: `back` whole inputs, less `phase`. */
    const uint64_t before = (uint64_t)t->filter_reach * t->down;
    const uint64_t back = (before + t->up - 1) / t->up;
    self->phase = (uint32_t)(back * t->up - before);
    self->awaited = (int32_t)t->resampler_reach + 1 - (int32_t)back;
    self->unfilled = self->before_filter.length - 1;
    self->received = self->sent = 0;
    self->last = UINT64_MAX;
}

size_t ii_front_end_words(const ii_front_end_tables *t)
{
    return (size_t)t->signals * (3 + 2 * t->resampler_reach + 2 * t->filter_reach);
}

bool ii_front_end_init(ii_front_end *self, const ii_front_end_tables *t, int32_t *workspace,
                       size_t words)
{
    if (words < ii_front_end_words(t)) {
        return false;
    }
    self->tables = t;
    self->derived = workspace;
    self->filtered = self->derived + t->signals;
    self->before_resampler = (ii_ring){self->filtered + t->signals, 2 * t->resampler_reach, 0};
    self->before_filter = (ii_ring){
        self->before_resampler.values + t->signals * 2 * t->resampler_reach,
        2 * t->filter_reach + 1, 0};
    begin_run(self);
    return true;
}

static void filter(ii_front_end *self, const int32_t *resampled, ii_sink sink, void *context)
{
    const ii_front_end_tables *t = self->tables;
    ring_add(&self->before_filter, resampled, t->signals);
    if (self->unfilled) {
        self->unfilled--;
    } else if (self->sent < self->last) {
        ring_weigh(&self->before_filter, t->filter, t->filter_shift, t->signals, self->filtered);
        self->sent++;
        sink(context, self->filtered);
    }
}

static void resample(ii_front_end *self, ii_sink sink, void *context)
{
    const ii_front_end_tables *t = self->tables;
    if (t->resampler) {
        ring_add(&self->before_resampler, self->derived, t->signals);
    }
    for (self->awaited--; self->awaited <= 0; self->phase %= t->up) {
        /* An output that was due earlier lies wholly before the run, where nothing changes. */
        if (t->resampler && self->awaited == 0) {
            const int32_t *taps = t->resampler + self->phase * self->before_resampler.length;
            ring_weigh(&self->before_resampler, taps, t->resampler_shift, t->signals,
                       self->filtered);
            filter(self, self->filtered, sink, context);
        } else {
            filter(self, self->derived, sink, context);
        }
        self->phase += t->down;
        self->awaited += (int32_t)(self->phase / t->up);
    }
}

void ii_front_end_push(ii_front_end *self, const int32_t *counts, ii_sink sink, void *context)
{
    const ii_front_end_tables *t = self->tables;
    const int8_t *weight = t->weights;
    for (uint32_t signal = 0; signal < t->signals; signal++) {
        int64_t sum = 0;
        for (uint32_t input = 0; input < t->inputs; input++, weight++) {
            if (*weight) {
                sum += (int64_t)*weight * ii_calibrated(counts[input]);
            }
        }
        self->derived[signal] = ii_saturate(sum);
    }
    if (self->received++ == 0) {
        for (uint32_t i = 0; i < self->before_resampler.length; i++) {
            ring_add(&self->before_resampler, self->derived, t->signals);
        }
    }
    resample(self, sink, context);
}

void ii_front_end_break(ii_front_end *self, ii_sink sink, void *context)
{
    self->last = self->received * self->tables->up / self->tables->down;
    while (self->sent < self->last) {
        resample(self, sink, context);
    }
    begin_run(self);
}

void ii_rereference(const ii_front_end_tables *t, const int32_t *signals, const bool *sound,
                    int32_t *channels)
{
    int64_t total = 0, members = 0;
    for (uint32_t i = 0; t->reference && i < t->signals; i++) {
        if (t->reference[i] && (!sound || sound[i])) {
            total += signals[i];
            members++;
        }
    }
    const int64_t mean = members ? ii_divided(total, members) : 0;
    for (uint32_t i = 0; i < t->outputs; i++) {
        channels[i] = ii_saturate(signals[i] - mean);
    }
}

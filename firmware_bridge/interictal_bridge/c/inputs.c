/* Judge the inputs as they arrive, and hand their faults to the channels made from them. */
#include "interictal_private.h"

size_t ii_inputs_words(const ii_front_end_tables *f, const ii_quality_tables *q, uint32_t pending)
{
    return (size_t)f->inputs * (II_WATCH_WORDS + pending) + ii_structure_words(&q->structure);
}

void ii_inputs_init(ii_inputs *self, const ii_front_end_tables *f, const ii_quality_tables *q,
                    uint32_t window, uint32_t pending, int32_t *workspace)
{
    *self = (ii_inputs){.front_end = f, .quality = q, .window = window, .pending = pending};
    self->watches = workspace;
    self->faults = self->watches + f->inputs * II_WATCH_WORDS;
    self->structure = self->faults + f->inputs * pending;
    ii_inputs_begin_run(self);
}

void ii_inputs_begin_run(ii_inputs *self)
{
    self->received = self->recorded_windows = self->filtered_windows = 0;
    for (uint32_t input = 0; input < self->front_end->inputs; input++) {
        self->watches[input * II_WATCH_WORDS + II_WATCH_SINCE_MISSING] = INT32_MAX;
    }
}

static void end_window(ii_inputs *self)
{
    const ii_structure_tables *structure = &self->quality->structure;
    const uint32_t inputs = self->front_end->inputs;
    int32_t *faults = self->faults + self->recorded_windows++ % self->pending * inputs;
    bool has_signal = false;
    for (uint32_t input = 0; input < inputs; input++) {
        const int32_t *watch = self->watches + input * II_WATCH_WORDS;
        faults[input] = (int32_t)ii_recorded_faults(self->quality, watch);
    }
    for (uint32_t channel = 0; channel < structure->channels; channel++) {
        has_signal |= !(faults[structure->inputs[channel]] & II_FLAT);
    }
    for (uint32_t input = 0; has_signal && self->is_not_eeg && input < inputs; input++) {
        faults[input] |= II_NOT_EEG;
    }
}

void ii_inputs_push(ii_inputs *self, const int32_t *counts)
{
    const ii_front_end_tables *f = self->front_end;
    const uint64_t start = self->recorded_windows * self->window * f->down / f->up;
    const bool inside = self->received >= start; /* odd rates leave a sample between */
    const uint32_t at = (uint32_t)(self->received++ - start);
    for (uint32_t input = 0; input < f->inputs; input++) {
        int32_t *watch = self->watches + input * II_WATCH_WORDS;
        int32_t *since = watch + II_WATCH_SINCE_MISSING;
        *since = counts[input] == II_MISSING ? 0 : *since + (*since < INT32_MAX);
        if (inside) {
            ii_watch(self->quality, watch, at, ii_calibrated(counts[input]));
        }
    }
    if (inside && self->quality->structure.channels) {
        ii_follow_structure(self, at, counts);
    }
    if (inside && at + 1 == self->quality->recorded_window) {
        end_window(self);
    }
}

uint64_t ii_inputs_carried(const ii_inputs *self)
{
    const ii_front_end_tables *f = self->front_end;
    const uint64_t first = self->filtered_windows * self->window;
    const uint64_t position =
        first > f->filter_reach ? (first - f->filter_reach) * f->down / f->up : 0;
    return self->received - position + (f->resampler ? f->resampler_reach - 1 : 0);
}

bool ii_inherited_faults(const ii_inputs *self, uint32_t channel, uint32_t *faults)
{
    const ii_front_end_tables *f = self->front_end;
    const int32_t *recorded = self->faults + self->filtered_windows % self->pending * f->inputs;
    const uint64_t carried = ii_inputs_carried(self);
    bool has_input = false;
    *faults = 0;
    for (uint32_t input = 0; input < f->inputs; input++) {
        if (f->weights[channel * f->inputs + input]) {
            const int32_t since = self->watches[input * II_WATCH_WORDS + II_WATCH_SINCE_MISSING];
            *faults |= (uint64_t)since < carried ? (uint32_t)II_LOST : (uint32_t)recorded[input];
            has_input = true;
        }
    }
    return has_input;
}

uint32_t ii_channel_faults(const ii_inputs *self, uint32_t channel, const int32_t *x)
{
    uint32_t faults;
    if (!ii_inherited_faults(self, channel, &faults)) {
        return II_LOST;
    }
    return (faults | ii_filtered_faults(self->quality, x, self->window)) & self->quality->rejecting;
}

/* Alpha normality (Varatharajah et al. 2021), from samples to a score.
 *
 * Less alpha than healthy people have is not specific to epilepsy. This cannot tell whether the
 * eyes are closed, and the healthy reference is eyes closed.
 *
 * The history has a word for each window and channel: the faults in the low 7 bits, and above them
 * the mean over bands of -log2(probability), in Q20.
 */
#include "interictal_private.h"

enum { FAULT_BITS = 7, FAULT_MASK = 127 };

bool ii_alpha_init(ii_alpha *self, const ii_alpha_tables *t, int32_t *workspace, size_t words)
{
    const size_t channels = t->front_end->signals;
    const size_t own = channels * (t->window + t->history) + 2 * (size_t)t->nfft +
                       ii_inputs_words(t->front_end, &t->quality, t->pending);
    if (words < own || channels > II_ALPHA_MAX_CHANNELS || t->bands > II_MAX_BANDS ||
        !ii_front_end_init(&self->front_end, t->front_end, workspace + own, words - own)) {
        return false;
    }
    self->tables = t;
    self->samples = workspace;
    self->history = self->samples + channels * t->window;
    self->fft = self->history + channels * t->history;
    self->filled = self->kept = self->next = 0;
    ii_inputs_init(&self->inputs, t->front_end, &t->quality, t->window, t->pending,
                   self->fft + 2 * t->nfft);
    return true;
}

/* -log2 of the share of healthy windows below `x`, Q24. Beyond the table, its ends hold. */
static int32_t surprise(const int32_t *knots, uint32_t count, int32_t x)
{
    uint32_t below = 0;
    for (uint32_t step = count / 2; step; step /= 2) {
        below += knots[below + step] <= x ? step : 0;
    }
    below -= below == count - 1;
    const int64_t past = (int64_t)x - knots[below], width = knots[below + 1] - knots[below];
    const int64_t part = past <= 0 ? 0 : past >= width ? 65536 : past * 65536 / width;
    const uint64_t place = (uint64_t)below * 65536 + (uint64_t)part + 32768;
    return ii_log2((uint64_t)count * 65536) - ii_log2(place);
}

static uint32_t mean_surprise(const ii_alpha *self, uint32_t channel, const int32_t *x)
{
    const ii_alpha_tables *t = self->tables;
    uint64_t power[1 + II_MAX_BANDS];
    uint32_t total = 0;
    ii_band_power(t, x, self->fft, power);
    for (uint32_t band = 0; band < t->bands; band++) {
        const int32_t *knots = t->cdf + (channel * t->bands + band) * t->knots;
        const int32_t share =
            power[1 + band] ? ii_log2(power[1 + band]) - ii_log2(power[0]) : INT32_MIN;
        total += (uint32_t)surprise(knots, t->knots, share) >> 4;
    }
    return total / t->bands;
}

static void take_filtered(void *context, const int32_t *signals)
{
    ii_alpha *self = context;
    const ii_alpha_tables *t = self->tables;
    const uint32_t channels = t->front_end->signals;
    for (uint32_t channel = 0; channel < channels; channel++) {
        self->samples[channel * t->window + self->filled] = signals[channel];
    }
    if (++self->filled < t->window) {
        return;
    }
    for (uint32_t channel = 0; channel < channels; channel++) {
        const int32_t *x = self->samples + channel * t->window;
        const uint32_t faults = ii_channel_faults(&self->inputs, channel, x);
        const bool wanted = !faults && t->in_score[channel];
        self->history[self->next * channels + channel] =
            (int32_t)(wanted ? mean_surprise(self, channel, x) << FAULT_BITS : faults);
    }
    self->next = (self->next + 1) % t->history;
    self->kept += self->kept < t->history;
    self->inputs.filtered_windows++;
    self->filled = 0;
    self->completed = true;
}

bool ii_alpha_push(ii_alpha *self, const int32_t *counts)
{
    self->completed = false;
    ii_inputs_push(&self->inputs, counts);
    ii_front_end_push(&self->front_end, counts, take_filtered, self);
    return self->completed;
}

bool ii_alpha_break(ii_alpha *self)
{
    self->completed = false;
    ii_front_end_break(&self->front_end, take_filtered, self);
    ii_inputs_begin_run(&self->inputs);
    self->filled = 0;
    return self->completed;
}

/* A channel is dead if it is faulty in most of the windows that are otherwise fair. With too many
 * of those, none is left out, so that only wholly clean windows count. */
static uint32_t dead_channels(const ii_alpha *self)
{
    const uint32_t channels = self->tables->front_end->signals;
    const uint32_t allowed = self->tables->max_dead_channels;
    const uint32_t most = allowed < channels ? allowed : channels - 1;
    uint32_t spoiled[II_ALPHA_MAX_CHANNELS] = {0}, fair = 0, dead = 0, count = 0;
    for (uint32_t window = 0; window < self->kept; window++) {
        const int32_t *words = self->history + window * channels;
        uint32_t faulty = 0;
        for (uint32_t channel = 0; channel < channels; channel++) {
            faulty += (words[channel] & FAULT_MASK) != 0;
        }
        fair += faulty <= most;
        for (uint32_t channel = 0; faulty <= most && channel < channels; channel++) {
            spoiled[channel] += (words[channel] & FAULT_MASK) != 0;
        }
    }
    for (uint32_t channel = 0; channel < channels; channel++) {
        if (2 * spoiled[channel] > fair) {
            dead |= UINT32_C(1) << channel;
            count++;
        }
    }
    return count <= most ? dead : 0;
}

bool ii_alpha_score(const ii_alpha *self, ii_alpha_result *result)
{
    const ii_alpha_tables *t = self->tables;
    const uint32_t channels = t->front_end->signals;
    uint32_t sum = 0, members = 0, halves_below = 0;
    *result = (ii_alpha_result){.dead_channels = dead_channels(self)};
    for (uint32_t window = 0; window < self->kept; window++) {
        uint32_t faults = 0, total = 0;
        members = 0;
        for (uint32_t channel = 0; channel < channels; channel++) {
            const uint32_t word = (uint32_t)self->history[window * channels + channel];
            if (!(result->dead_channels >> channel & 1)) {
                faults |= word & FAULT_MASK;
                total += word >> FAULT_BITS;
                members += t->in_score[channel];
            }
        }
        result->faults |= faults;
        result->windows_rejected += faults != 0;
        result->windows_used += faults == 0;
        if (!faults && members) {
            sum += ii_exp2_neg(total / members << 4); /* the geometric mean */
        }
    }
    if (result->windows_used < t->min_windows || !members) {
        return false;
    }
    result->score = (sum + result->windows_used / 2) / result->windows_used;
    for (uint32_t i = 0; i < t->people; i++) {
        halves_below += (uint32_t)((t->reference[i] < result->score) +
                                   (t->reference[i] <= result->score));
    }
    result->per_mille = (1000 * halves_below + t->people) / (2 * t->people);
    return true;
}

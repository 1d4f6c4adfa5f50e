/* The latest ten seconds of filtered EEG: whether they can be judged, and the network's input. */
#include "screen_private.h"

enum {
    SECOND = II_PAGE_SAMPLES / II_PAGE_SECONDS,
    TO_EIGHTHS = 5,       /* a shift, from counts to eighths of a microvolt */
    FARTHEST = 16383,     /* from the side's median, so that every difference fits 16 bits */
    LEFT_PLACES = 0x00FF, /* bits */
    RIGHT_PLACES = 0xFF00
};

static bool has(uint32_t places, uint32_t place)
{
    return places >> place & 1;
}

static uint32_t count_of(uint32_t places)
{
    uint32_t count = 0;
    for (; places; places >>= 1) {
        count += places & 1;
    }
    return count;
}

/* The value that has `larger` others above it. It sorts them. */
static int32_t ranked(int32_t *values, uint32_t count, uint32_t larger)
{
    for (uint32_t i = 1; i < count; i++) {
        const int32_t value = values[i];
        uint32_t at = i;
        for (; at && values[at - 1] < value; at--) {
            values[at] = values[at - 1];
        }
        values[at] = value;
    }
    return values[larger];
}

void ii_page_add(ii_page *self, const int32_t *signals)
{
    for (uint32_t side = 0; side < II_SIDES; side++) {
        const int32_t *places = signals + side * II_RING;
        int32_t values[II_RING];
        uint32_t count = 0;
        for (uint32_t place = 0; place < II_RING; place++) {
            if (has(self->tables->present, place)) {
                values[count++] = places[place];
            }
        }
        const int32_t median = ranked(values, count, count / 2);
        for (uint32_t place = 0; place < II_RING; place++) {
            const int32_t eighths = (int32_t)ii_shifted(places[place] - median, TO_EIGHTHS);
            values[place] = ii_limited(eighths, FARTHEST);
        }
        for (uint32_t place = 0; place < II_RING - 1; place++) {
            self->samples[self->next][side][place] = (int16_t)(values[place] - values[II_RING - 1]);
        }
    }
    self->next = (self->next + 1) % II_KEPT_SAMPLES;
}

/* A place that does not work is interpolated along its ring. A side with under two is zero. */
static ii_pair pair_from(uint32_t working, uint32_t place)
{
    uint32_t back = 0, ahead = 1;
    if (count_of(working) < 2) {
        return (ii_pair){0, 0, 1};
    }
    while (!has(working, (place + II_RING - back) % II_RING)) {
        back++;
    }
    while (!has(working, (place + ahead) % II_RING)) {
        ahead++;
    }
    return (ii_pair){(uint8_t)((place + II_RING - back) % II_RING),
                     (uint8_t)((place + ahead) % II_RING), (uint8_t)(back + ahead)};
}

void ii_page_begin(ii_page *self, ii_page_faults faults)
{
    const uint32_t present = self->tables->present;
    /* A suppressed EEG is flat in every channel at once. That is for the voltage to tell. */
    const uint32_t flat = 2 * count_of(faults.flat) > count_of(present) ? 0 : faults.flat;
    self->faults = faults;
    self->working = present & ~flat & ~faults.lost;
    for (uint32_t pair = 0; pair < II_PLACES; pair++) {
        const uint32_t of_side = self->working >> (pair - pair % II_RING) & LEFT_PLACES;
        self->pairs[pair] = pair_from(of_side, pair % II_RING);
        self->sizes[pair] = 0;
    }
    self->first = (self->next + II_KEPT_SAMPLES - II_PAGE_SAMPLES) % II_KEPT_SAMPLES;
    self->silent_seconds = self->implausible_swings = 0;
    self->has_signal = false;
}

static int32_t voltage(const ii_page *self, uint32_t at, uint32_t number)
{
    const ii_pair pair = self->pairs[number];
    const int16_t *places = self->samples[(self->first + at) % II_KEPT_SAMPLES][number / II_RING];
    const int32_t from = pair.from < II_RING - 1 ? places[pair.from] : 0;
    const int32_t to = pair.to < II_RING - 1 ? places[pair.to] : 0;
    return (from - to) / pair.steps;
}

void ii_page_measure(ii_page *self, uint32_t second)
{
    const ii_page_tables *t = self->tables;
    const uint32_t sound = self->working | ~t->present;
    int32_t sound_swings[II_PLACES];
    for (uint32_t pair = 0; pair < II_PLACES; pair++) {
        int32_t high = INT32_MIN, low = INT32_MAX;
        for (uint32_t at = second * SECOND; at < (second + 1) * SECOND; at++) {
            const int32_t x = voltage(self, at, pair);
            high = x > high ? x : high;
            low = x < low ? x : low;
            self->sizes[pair] += ii_magnitude(x);
        }
        const uint32_t other_end = pair - pair % II_RING + (pair + 1) % II_RING;
        sound_swings[pair] = has(sound, pair) && has(sound, other_end) ? high - low : 0;
        self->implausible_swings += (uint32_t)(high - low) >= t->implausible;
    }
    const uint32_t swing = (uint32_t)ranked(sound_swings, II_PLACES, t->ignored_pairs);
    self->has_signal |= swing > t->no_signal;
    self->silent_seconds += swing < t->suppressed;
}

/* The page will be divided by the mean size of its median pair, and a little more. */
static void set_gain(ii_page *self)
{
    int32_t sizes[II_PLACES];
    for (uint32_t pair = 0; pair < II_PLACES; pair++) {
        sizes[pair] = (int32_t)self->sizes[pair];
    }
    const int64_t usual = ranked(sizes, II_PLACES, II_RING - 1);
    self->gain = ((int64_t)II_PAGE_SAMPLES << 32) / (usual + II_PAGE_SAMPLES * self->tables->quiet);
}

ii_screen_state ii_page_verdict(ii_page *self)
{
    if (self->faults.is_held) {
        return II_SCREEN_NO_SIGNAL;
    }
    if (count_of(self->working & LEFT_PLACES) < 2 || count_of(self->working & RIGHT_PLACES) < 2) {
        const bool is_lost = 2 * count_of(self->faults.lost) >= count_of(self->tables->present);
        return is_lost ? II_SCREEN_LOST_SAMPLES : II_SCREEN_TOO_FEW_ELECTRODES;
    }
    const bool is_plausible = 2 * self->implausible_swings < II_PLACES * II_PAGE_SECONDS;
    /* Bursts between silences are EEG, although the silences look like an amplifier's noise. */
    const bool has_bursts = self->silent_seconds > 0 && self->silent_seconds < II_PAGE_SECONDS;
    if (!self->has_signal || !is_plausible || (self->faults.is_not_eeg && !has_bursts)) {
        return II_SCREEN_NOT_EEG;
    }
    set_gain(self);
    return II_SCREEN_JUDGING;
}

/* From Q16 to Q13. */
static int16_t compressed(const ii_page_tables *t, int32_t x)
{
    int64_t sum = 0;
    for (const int32_t *bend = t->compression; bend < t->compression + 2 * t->bends; bend += 2) {
        sum += (int64_t)(x > bend[0] ? bend[0] : x < -bend[0] ? -bend[0] : x) * bend[1];
    }
    return (int16_t)ii_shifted(sum, 19);
}

void ii_page_views(const ii_page *self, uint32_t at, int16_t views[II_SIDES][II_VIEW_VALUES])
{
    for (uint32_t side = 0; side < II_SIDES; side++) {
        const int16_t *weight = self->tables->views;
        int32_t pairs[II_RING];
        for (uint32_t pair = 0; pair < II_RING; pair++) {
            pairs[pair] = voltage(self, at, side * II_RING + pair);
        }
        for (uint32_t value = 0; value < II_VIEW_VALUES; value++) {
            int32_t sum = 0;
            for (uint32_t pair = 0; pair < II_RING; pair++) {
                sum += *weight++ * pairs[pair];
            }
            views[side][value] = compressed(self->tables, (int32_t)ii_shifted(sum * self->gain, 30));
        }
    }
}

/* The screen's network, a little at a time. Both sides go through the same weights.
 *
 * The first five layers move along the page together, so each keeps only its latest inputs. The
 * later ones need the whole page. They write over the inputs that they have finished with.
 */
#include "screen_private.h"

enum { LARGEST_PATCH = 3 * II_SIDES * II_WIDTH, FIELDS = 32, QUARTERS = 4, SLACK = 4 + 8 + 16 };

static int16_t *at(const ii_series *series, uint32_t time, uint32_t pair)
{
    return series->values + (time % series->kept * series->pairs + pair) * series->channels;
}

static ii_series early_input(ii_network *self, uint32_t layer, uint32_t side)
{
    switch (layer) {
    case II_WAVES:
        return (ii_series){self->room.early.views[side], II_PAGE_SAMPLES, 16, II_RING, II_VIEWS};
    case II_ELECTRODES:
        return (ii_series){self->room.early.waves[side], 4 * II_STEPS, 4, II_RING, 16};
    case II_FIELDS:
        return (ii_series){self->room.early.electrodes[side], 2 * II_STEPS, 4, II_RING + 1, 16};
    default:
        return (ii_series){self->room.early.fields[side], II_STEPS, 5, II_RING, FIELDS};
    }
}

/* What each side shows alone. The layer of both sides puts its result one step earlier. */
static ii_series sides(ii_network *self, bool are_joined)
{
    int16_t *values = self->sides + (are_joined ? 0 : II_SIDES * II_WIDTH);
    return (ii_series){values, II_STEPS, II_STEPS, II_SIDES, II_WIDTH};
}

/* The result of a layer of time. It starts as much earlier than its input as its taps are apart. */
static ii_series after_time(ii_network *self, uint32_t layer)
{
    uint32_t start = SLACK;
    for (uint32_t later = II_TIME_4; later <= layer; later++) {
        start -= self->tables->layers[later].dilation;
    }
    return (ii_series){self->room.around + start * II_WIDTH, II_STEPS, II_STEPS, 1, II_WIDTH};
}

/* A layer, an `offset` if there is one, and ReLU. */
static uint32_t activate(const ii_layer *layer, const int16_t *patch, const int32_t *offsets,
                         int16_t *out)
{
    int32_t sums[II_WIDTH];
    const uint32_t products = ii_weigh(layer, patch, sums);
    for (uint32_t i = 0; i < layer->outputs; i++) {
        const int32_t sum = sums[i] + (offsets ? offsets[i] : 0);
        out[i] = (int16_t)(sum < 0 ? 0 : sum > INT16_MAX ? INT16_MAX : sum);
    }
    return products;
}

/* A layer whose result is added to its input. */
static uint32_t add_layer(const ii_layer *layer, const ii_series *in, uint32_t time, uint32_t pair,
                          int16_t *patch, int16_t *out)
{
    ii_gather(layer, in, time, pair, patch);
    const uint32_t products = activate(layer, patch, NULL, out);
    const int16_t *own = at(in, time, pair);
    for (uint32_t i = 0; i < layer->outputs; i++) {
        out[i] = ii_limited(out[i] + own[i], INT16_MAX);
    }
    return products;
}

static void keep_higher(int16_t *highest, const int16_t *values, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        highest[i] = values[i] > highest[i] ? values[i] : highest[i];
    }
}

/* Each channel's mean over the page, and then each channel's highest. */
static void pool(const ii_series *in, uint32_t pair, int16_t *patch)
{
    for (uint32_t channel = 0; channel < II_WIDTH; channel++) {
        int32_t sum = II_STEPS / 2;
        int16_t highest = 0;
        for (uint32_t time = 0; time < II_STEPS; time++) {
            const int16_t value = at(in, time, pair)[channel];
            sum += value;
            highest = value > highest ? value : highest;
        }
        patch[channel] = (int16_t)(sum / II_STEPS);
        patch[II_WIDTH + channel] = highest;
    }
}

void ii_network_begin(ii_network *self)
{
    for (uint32_t layer = 0; layer <= II_ONE_SIDE; layer++) {
        self->ready[layer] = 0;
    }
    self->layer = self->side = self->step = 0;
}

/* The deepest early layer that has all it needs for its next output, or else II_ONE_SIDE. */
static uint32_t early_layer_due(const ii_network *self)
{
    uint32_t due = II_ONE_SIDE, length = II_PAGE_SAMPLES;
    for (uint32_t number = II_WAVES; number <= II_COMPLEXES; number++) {
        const ii_layer *layer = self->tables->layers + number;
        const uint32_t time = self->ready[number + 1], inputs = self->ready[number];
        const uint32_t last = time * layer->stride + (layer->taps - 1) * layer->dilation;
        if (time < length / layer->stride && (inputs == length || inputs + layer->padding > last)) {
            due = number;
        }
        length /= layer->stride;
    }
    return due;
}

bool ii_network_needs_input(const ii_network *self)
{
    return self->ready[II_WAVES] < II_PAGE_SAMPLES && early_layer_due(self) == II_ONE_SIDE;
}

void ii_network_take(ii_network *self, int16_t views[II_SIDES][II_VIEW_VALUES])
{
    for (uint32_t side = 0; side < II_SIDES; side++) {
        const ii_series in = early_input(self, II_WAVES, side);
        int16_t *to = at(&in, self->ready[II_WAVES], 0);
        for (uint32_t i = 0; i < II_VIEW_VALUES; i++) {
            to[i] = views[side][i];
        }
    }
    self->ready[II_WAVES]++;
}

/* Waves in each pair; then the two pairs that meet at an electrode; then three. */
static uint32_t along_the_ring(ii_network *self, uint32_t number, uint32_t time, int16_t *patch)
{
    const ii_layer *layer = self->tables->layers + number;
    const ii_series in = early_input(self, number, self->side);
    const ii_series out = early_input(self, number + 1, self->side);
    uint32_t products = 0;
    for (uint32_t pair = 0; pair < out.pairs; pair++) {
        const int32_t *place = self->tables->places;
        ii_gather(layer, &in, time, pair, patch);
        products += activate(layer, patch,
                             number == II_ELECTRODES ? place + pair * layer->outputs : NULL,
                             at(&out, time, pair));
    }
    return products;
}

/* Complexes in each field; then the highest of each quarter, and of the whole side. */
static uint32_t one_side(ii_network *self, uint32_t time, int16_t *patch)
{
    const ii_layer *layers = self->tables->layers;
    const ii_series in = early_input(self, II_COMPLEXES, self->side), out = sides(self, false);
    int16_t highest[(QUARTERS + 1) * FIELDS] = {0}, complexes[FIELDS];
    uint32_t products = 0;
    for (uint32_t pair = 0; pair < II_RING; pair++) {
        products += add_layer(layers + II_COMPLEXES, &in, time, pair, patch, complexes);
        keep_higher(highest + pair / 2 * FIELDS, complexes, FIELDS);
        keep_higher(highest + QUARTERS * FIELDS, complexes, FIELDS);
    }
    return products + activate(layers + II_ONE_SIDE, highest, NULL, at(&out, time, self->side));
}

static uint32_t early_work(ii_network *self, int16_t *patch)
{
    const uint32_t layer = early_layer_due(self), time = self->ready[layer + 1];
    const uint32_t products = layer == II_COMPLEXES ? one_side(self, time, patch)
                                                    : along_the_ring(self, layer, time, patch);
    self->side = (self->side + 1) % II_SIDES;
    self->ready[layer + 1] += self->side == 0;
    if (self->ready[II_ONE_SIDE] == II_STEPS) {
        self->layer = II_USUAL;
    }
    return products;
}

static uint32_t what_is_usual(ii_network *self, uint32_t side, int16_t *patch)
{
    const ii_series in = sides(self, false);
    pool(&in, side, patch);
    return ii_weigh(self->tables->layers + II_USUAL, patch, self->offsets[side]);
}

static uint32_t both_sides(ii_network *self, uint32_t time, int16_t *patch)
{
    const ii_layer *layer = self->tables->layers + II_BOTH_SIDES;
    const ii_series in = sides(self, false), out = sides(self, true);
    int16_t joined[II_SIDES * II_WIDTH];
    uint32_t products = 0;
    for (uint32_t side = 0; side < II_SIDES; side++) {
        ii_gather(layer, &in, time, side, patch);
        products += activate(layer, patch, self->offsets[side], joined + side * II_WIDTH);
    }
    for (uint32_t i = 0; i < II_SIDES * II_WIDTH; i++) {
        at(&out, time, 0)[i] = joined[i];
    }
    return products;
}

static uint32_t time_around(ii_network *self, uint32_t time, int16_t *patch)
{
    const bool is_first = self->layer == II_TIME_2;
    const ii_series in = is_first ? sides(self, true) : after_time(self, self->layer - 1);
    const ii_series out = after_time(self, self->layer);
    return add_layer(self->tables->layers + self->layer, &in, time, is_first ? self->side : 0,
                     patch, at(&out, time, 0));
}

static uint32_t whole_page(ii_network *self, int16_t *patch)
{
    const ii_series in = after_time(self, II_TIME_16);
    pool(&in, 0, patch);
    return ii_weigh(self->tables->layers + II_WHOLE_PAGE, patch, self->offsets[self->side]);
}

/* A cell's logits are the higher of those of its two steps. */
static uint32_t logits(ii_network *self, uint32_t time, int16_t *patch)
{
    const ii_layer *layers = self->tables->layers;
    const ii_series nearby = sides(self, true), around = after_time(self, II_TIME_16);
    int16_t hidden[II_WIDTH], *of_cell = self->logits[time / 2][self->side];
    int32_t sums[II_LOGITS];
    for (uint32_t i = 0; i < II_WIDTH; i++) {
        patch[i] = at(&nearby, time, self->side)[i];
        patch[II_WIDTH + i] = at(&around, time, 0)[i];
    }
    uint32_t products = activate(layers + II_HIDDEN, patch, self->offsets[self->side], hidden);
    products += ii_weigh(layers + II_OUTPUT, hidden, sums);
    for (uint32_t i = 0; i < II_LOGITS; i++) {
        if (time % 2 == 0 || sums[i] > of_cell[i]) {
            of_cell[i] = ii_limited(sums[i], INT16_MAX);
        }
    }
    return products;
}

uint32_t ii_network_work(ii_network *self)
{
    int16_t patch[LARGEST_PATCH];
    uint32_t products, steps = II_STEPS;
    if (self->layer < II_USUAL) {
        return early_work(self, patch);
    }
    if (self->layer == II_USUAL) {
        products = what_is_usual(self, self->step, patch);
        steps = II_SIDES;
    } else if (self->layer == II_BOTH_SIDES) {
        products = both_sides(self, self->step, patch);
    } else if (self->layer < II_WHOLE_PAGE) {
        products = time_around(self, self->step, patch);
    } else if (self->layer == II_WHOLE_PAGE) {
        products = whole_page(self, patch);
        steps = 1;
    } else {
        products = logits(self, self->step, patch);
    }
    if (++self->step == steps) {
        self->step = 0;
        if (self->layer < II_HIDDEN) {
            self->layer++;
        } else {
            self->layer = ++self->side < II_SIDES ? II_TIME_2 : II_LAYERS;
        }
    }
    return products;
}

/* Softmax, with one more logit that is zero. */
static void against_zero(const int32_t *logits_q8, uint32_t count, uint16_t *shares)
{
    uint32_t powers[II_PATTERNS + 1], total = 0;
    int32_t highest = 0;
    for (uint32_t i = 0; i < count; i++) {
        highest = logits_q8[i] > highest ? logits_q8[i] : highest;
    }
    for (uint32_t i = 0; i <= count; i++) {
        const uint32_t halvings = (uint32_t)(highest - (i < count ? logits_q8[i] : 0));
        powers[i] = halvings <= 16 << 8 ? ii_exp2_neg(halvings << 16) : 0;
        total += powers[i];
    }
    for (uint32_t i = 0; i < count; i++) {
        const int64_t share = ii_divided((int64_t)powers[i] * II_CERTAIN, total);
        shares[i] = (uint16_t)(share < II_CERTAIN ? share : II_CERTAIN - 1);
    }
}

void ii_network_probabilities(const ii_network *self, uint32_t cell, uint16_t *columns)
{
    const int16_t *left = self->logits[cell][0], *right = self->logits[cell][1];
    const int32_t of_sides[II_SIDES] = {left[II_PATTERNS], right[II_PATTERNS]};
    const int32_t of_spikes[II_SIDES] = {left[II_PATTERNS + 1], right[II_PATTERNS + 1]};
    int32_t of_patterns[II_PATTERNS];
    for (uint32_t i = 0; i < II_PATTERNS; i++) {
        of_patterns[i] = left[i] > right[i] ? left[i] : right[i];
    }
    against_zero(of_patterns, II_PATTERNS, columns);
    against_zero(of_sides, II_SIDES, columns + II_FIRST_SIDE);
    for (uint32_t side = 0; side < II_SIDES; side++) {
        against_zero(of_spikes + side, 1, columns + II_FIRST_SPIKE + side);
    }
}

/* The screen: its pages, their faults, and the order of its work.
 *
 * A page is the latest two steps of five seconds. The work on it is cut into small tasks, and each
 * filtered sample of the next step pays for a few of them.
 */
#include "screen_private.h"

enum { STEP = II_PAGE_SAMPLES / 2, STEP_CELLS = II_CELLS / 2 };
enum { RESTING, MEASURING, COMPUTING, JOINING, TELLING };

/* Work is counted in the network's products. A page takes about 34 million. */
enum {
    FOR_EACH_SAMPLE = 56000,
    MEASURING_A_SECOND = 30000,
    TAKING_A_SAMPLE = 1800,
    JOINING_A_CELL = 50000
};

static void pass_on(void *context, const ii_finding *finding)
{
    const ii_screen *self = context;
    ii_finding timed = *finding;
    timed.now_ms = ii_milliseconds(self->tables->front_end, self->received);
    self->sink(self->context, &timed);
}

/* Its cells are those nearest to its first sample. */
static void begin_run(ii_screen *self, uint64_t first_sample)
{
    const uint64_t start_ms = ii_milliseconds(self->tables->front_end, first_sample);
    ii_inputs_begin_run(&self->inputs);
    self->run_cell = II_KEPT_CELLS + (uint32_t)((start_ms + II_CELL_MS / 2) / II_CELL_MS);
    self->held_until = self->filled = 0;
    self->state = II_SCREEN_TOO_SHORT;
}

bool ii_screen_init(ii_screen *self, const ii_screen_tables *t, ii_finding_sink sink, void *context,
                    int32_t *workspace, size_t words)
{
    const size_t own = t->sources + ii_inputs_words(t->front_end, &t->quality, t->pending);
    ii_clear(self, sizeof *self);
    if (words < own || !sink ||
        !ii_front_end_init(&self->front_end, t->front_end, workspace + own, words - own)) {
        return false;
    }
    self->tables = t;
    self->sink = sink;
    self->context = context;
    self->held_values = workspace;
    ii_inputs_init(&self->inputs, t->front_end, &t->quality, STEP, t->pending,
                   workspace + t->sources);
    self->page.tables = &t->page;
    self->network.tables = &t->network;
    self->findings.tables = &t->findings;
    self->findings.sink = pass_on;
    self->findings.context = self;
    self->findings.cells.next = self->findings.cells.known = II_KEPT_CELLS;
    begin_run(self, 0);
    return true;
}

static void begin(ii_screen *self, uint32_t work)
{
    self->work = work;
    self->tasks_done = 0;
}

static void decide_on_page(ii_screen *self)
{
    self->state = ii_page_verdict(&self->page);
    if (self->state != II_SCREEN_JUDGING) {
        ii_findings_reach(&self->findings, self->page_cell + STEP_CELLS);
        begin(self, TELLING);
        return;
    }
    const bool overlaps = self->judged_until > self->page_cell;
    self->seconds_judged += overlaps ? II_PAGE_SECONDS / 2 : II_PAGE_SECONDS;
    self->judged_until = self->page_cell + II_CELLS;
    ii_network_begin(&self->network);
    begin(self, COMPUTING);
}

static uint32_t compute(ii_screen *self)
{
    if (ii_network_needs_input(&self->network)) {
        int16_t views[II_SIDES][II_VIEW_VALUES];
        ii_page_views(&self->page, self->tasks_done++, views);
        ii_network_take(&self->network, views);
        return TAKING_A_SAMPLE;
    }
    const uint32_t products = ii_network_work(&self->network);
    if (self->network.layer == II_LAYERS) {
        begin(self, JOINING);
    }
    return products;
}

/* Returns what it cost. */
static uint32_t do_task(ii_screen *self)
{
    uint16_t columns[II_COLUMNS];
    switch (self->work) {
    case MEASURING:
        ii_page_measure(&self->page, self->tasks_done++);
        if (self->tasks_done == II_PAGE_SECONDS) {
            decide_on_page(self);
        }
        return MEASURING_A_SECOND;
    case COMPUTING:
        return compute(self);
    case JOINING:
        ii_network_probabilities(&self->network, self->tasks_done, columns);
        ii_findings_add(&self->findings, self->tasks_done++, columns);
        if (self->tasks_done == II_CELLS) {
            begin(self, TELLING);
        }
        return JOINING_A_CELL;
    default:
        ii_findings_tell(&self->findings);
        begin(self, RESTING);
        return JOINING_A_CELL;
    }
}

static void finish_work(ii_screen *self)
{
    while (self->work != RESTING) {
        do_task(self);
    }
    self->credit = 0;
}

/* No EEG holds one value in most channels at once, however suppressed it is. */
static void seek_held_moment(ii_screen *self, const int32_t *counts)
{
    const ii_screen_tables *t = self->tables;
    const uint32_t at = (uint32_t)(self->inputs.received % t->held_samples);
    uint32_t held = 0;
    for (uint32_t source = 0; source < t->sources; source++) {
        const int32_t count = counts[t->source_inputs[source]];
        const int32_t value = count == II_MISSING ? II_MISSING : ii_saturate(count);
        int32_t *so_far = self->held_values + source;
        *so_far = at == 0 || value == *so_far ? value : II_MISSING;
        held += *so_far != II_MISSING;
    }
    if (at + 1 == t->held_samples && 2 * held > t->sources) {
        self->held_until = self->inputs.received + 1;
    }
}

static ii_page_faults faults_of_step(const ii_screen *self)
{
    const ii_screen_tables *t = self->tables;
    const uint64_t since_held = self->inputs.received - self->held_until + t->held_samples;
    const bool is_near_held = self->held_until && since_held <= ii_inputs_carried(&self->inputs);
    ii_page_faults faults = {0, 0, false, false};
    for (uint32_t place = 0; place < II_PLACES; place++) {
        uint32_t inherited;
        if (ii_inherited_faults(&self->inputs, place, &inherited)) {
            const bool is_flat = inherited & II_FLAT || self->peaks[place] < t->quality.flat_peak;
            faults.flat |= (uint32_t)is_flat << place;
            faults.lost |= inherited & II_LOST ? UINT32_C(1) << place : 0;
            faults.is_not_eeg |= (inherited & II_NOT_EEG) != 0;
            faults.is_held |= is_near_held && !(inherited & II_LOST);
        }
    }
    return faults;
}

static void end_step(ii_screen *self)
{
    const ii_page_faults earlier = self->last_step, later = faults_of_step(self);
    self->last_step = later;
    if (++self->inputs.filtered_windows < 2) {
        return;
    }
    finish_work(self); /* none should be left */
    self->page_cell = self->run_cell + (uint32_t)(self->inputs.filtered_windows - 2) * STEP_CELLS;
    ii_page_begin(&self->page, (ii_page_faults){earlier.flat | later.flat, earlier.lost | later.lost,
                                                earlier.is_held || later.is_held,
                                                earlier.is_not_eeg || later.is_not_eeg});
    begin(self, MEASURING);
}

static void take_filtered(void *context, const int32_t *signals)
{
    ii_screen *self = context;
    ii_page_add(&self->page, signals);
    for (uint32_t place = 0; place < II_PLACES; place++) {
        const uint32_t size = ii_magnitude(signals[place]);
        self->peaks[place] = !self->filled || size > self->peaks[place] ? size : self->peaks[place];
    }
    if (++self->filled == STEP) {
        self->filled = 0;
        end_step(self);
    }
    self->credit += self->work == RESTING ? 0 : FOR_EACH_SAMPLE;
    while (self->work != RESTING && self->credit > 0) {
        self->credit -= (int32_t)do_task(self);
    }
}

void ii_screen_push(ii_screen *self, const int32_t *counts)
{
    self->received++;
    seek_held_moment(self, counts);
    ii_inputs_push(&self->inputs, counts);
    ii_front_end_push(&self->front_end, counts, take_filtered, self);
}

void ii_screen_break(ii_screen *self, uint32_t lost_samples)
{
    ii_front_end_break(&self->front_end, take_filtered, self);
    finish_work(self);
    begin_run(self, self->received + lost_samples);
    ii_findings_reach(&self->findings, self->run_cell);
    ii_findings_tell(&self->findings);
    self->received += lost_samples;
}

void ii_screen_finish(ii_screen *self)
{
    ii_screen_break(self, 0);
    ii_findings_reach(&self->findings, self->run_cell + II_KEPT_CELLS);
    ii_findings_tell(&self->findings);
    ii_findings_reach(&self->findings, self->run_cell);
}

ii_screen_state ii_screen_status(const ii_screen *self)
{
    return self->state;
}

uint32_t ii_screen_seconds_judged(const ii_screen *self)
{
    return self->seconds_judged;
}

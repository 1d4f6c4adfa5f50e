/* From the network's probabilities to findings, as the bundle's head joins them.
 *
 * The head sees a whole recording. Here only half a minute of cells is kept, so each kind is
 * followed some way behind the newest cell, where all that can explain it away is known. A seizure
 * may pass its limit later still. The pattern is then put back to what it was before that seizure.
 */
#include "screen_private.h"

/* In cells. Each leaves room to look ahead as far as its score does. */
enum { BURSTS_BEHIND = 2, SEIZURES_BEHIND = 20, PATTERNS_BEHIND = 56, HALF_A_PAGE = II_CELLS / 2 };

/* `now` is NULL if there is no such finding, or no longer. */
static void tell(ii_findings *self, ii_finding *told, const ii_finding *now)
{
    if (!now) {
        if (told->id) {
            told->change = II_WITHDRAWN;
            self->sink(self->context, told);
            told->id = 0;
        }
        return;
    }
    const uint32_t id = told->id;
    if (id && told->kind == now->kind && told->side == now->side && told->count == now->count &&
        told->onset_ms == now->onset_ms && told->duration_ms == now->duration_ms &&
        told->per_mille == now->per_mille) {
        return;
    }
    *told = *now;
    told->id = id ? id : ++self->last_id;
    told->change = id ? II_UPDATED : II_FOUND;
    self->sink(self->context, told);
}

static ii_finding episode(const ii_findings *self, const ii_run *run, ii_finding_kind kind,
                          uint32_t per_mille)
{
    return (ii_finding){
        .kind = kind,
        .side = ii_run_side(run, self->tables),
        .per_mille = per_mille,
        .count = 1,
        .onset_ms = (uint64_t)(run->first - II_KEPT_CELLS) * II_CELL_MS,
        .duration_ms = (run->last + 1 - run->first) * II_CELL_MS,
    };
}

static bool is_seizure(const ii_finding_tables *t, const ii_run *run)
{
    const bool is_long = run->sharpness > 0
                             ? run->unbroken >= t->shortest_seizure
                             : run->is_cut || run->last + 1 - run->first >= t->shortest_seizure;
    return run->is_open && is_long && ii_run_score(run, &t->seizures) > t->seizure.limit;
}

static bool is_pattern(const ii_finding_tables *t, const ii_run *run)
{
    return run->is_open && ii_run_score(run, &t->patterns) > t->pattern.limit;
}

static void tell_seizure(ii_findings *self, const ii_run *run)
{
    const ii_finding_tables *t = self->tables;
    if (!is_seizure(t, run)) {
        tell(self, &self->told_seizure, NULL);
        return;
    }
    const uint32_t per_mille = ii_confidence(ii_run_score(run, &t->seizures), &t->seizure);
    const ii_finding finding = episode(self, run, II_SEIZURE, per_mille);
    tell(self, &self->told_seizure, &finding);
}

static void tell_pattern(ii_findings *self)
{
    const ii_finding_tables *t = self->tables;
    const ii_run *run = &self->pattern;
    if (!is_pattern(t, run)) {
        tell(self, &self->told_pattern, NULL);
        return;
    }
    const uint32_t per_mille = ii_confidence(ii_run_score(run, &t->patterns), &t->pattern);
    const ii_finding finding =
        episode(self, run, run->sharpness > 0 ? II_PERIODIC : II_RHYTHMIC, per_mille);
    tell(self, &self->told_pattern, &finding);
}

static void follow_bursts(ii_findings *self, uint32_t number)
{
    const ii_finding_tables *t = self->tables;
    ii_run *run = &self->burst;
    const bool ends = ii_run_ends_at(run, &t->bursts, number);
    /* The patterns must not catch up with a long one before it has explained its cells. */
    const bool is_long = number - run->first >= t->seizure_cells;
    if ((ends || is_long) && ii_is_burst(t, run)) {
        ii_flag_cells(&self->cells, run, t->beside_burst, II_BESIDE_BURST);
        if (ends) {
            ii_add_burst(&self->discharges, t, run);
        }
    }
    run->is_open &= !ends;
    ii_follow_run(run, II_BURST_RUN, t, &self->cells, number);
}

static void follow_seizures(ii_findings *self, uint32_t number, uint32_t patterns_at)
{
    const ii_finding_tables *t = self->tables;
    ii_run *run = &self->seizure;
    if (ii_run_ends_at(run, &t->seizures, number)) {
        tell_seizure(self, run);
        self->told_seizure.id = 0;
        run->is_open = self->seizure_has_passed = false;
    }
    ii_follow_run(run, II_SEIZURE_RUN, t, &self->cells, number);
    if (run->is_open && patterns_at + t->seizures.pause == run->first) {
        self->pattern_before_seizure = self->pattern;
    }
    if (!is_seizure(t, run)) {
        return;
    }
    if (!self->seizure_has_passed && patterns_at + t->seizures.pause > run->first) {
        self->pattern = self->pattern_before_seizure;
        if (self->told_pattern.id) {
            tell_pattern(self);
        }
    }
    self->seizure_has_passed = true;
    ii_flag_cells(&self->cells, run, t->seizures.pause, II_BESIDE_SEIZURE);
    ii_explain(&self->discharges, run, t->seizures.pause, true);
}

static void follow_patterns(ii_findings *self, uint32_t number)
{
    const ii_finding_tables *t = self->tables;
    ii_run *run = &self->pattern;
    if (ii_run_ends_at(run, &t->patterns, number)) {
        tell_pattern(self);
        self->told_pattern.id = 0;
        run->is_open = self->pattern_before_seizure.is_open = false;
    }
    ii_follow_run(run, II_PATTERN_RUN, t, &self->cells, number);
    ii_seek_spike(&self->discharges, t, &self->cells, number);
    if (run->sharpness > 0 && is_pattern(t, run)) {
        ii_explain(&self->discharges, run, t->patterns.pause, false);
    }
}

/* The cell `next` has its last value. */
static void step(ii_findings *self)
{
    const uint32_t newest = self->cells.next++;
    uint32_t in_doubt = newest - PATTERNS_BEHIND;
    follow_bursts(self, newest - BURSTS_BEHIND);
    follow_seizures(self, newest - SEIZURES_BEHIND, newest - PATTERNS_BEHIND);
    follow_patterns(self, newest - PATTERNS_BEHIND);
    if (self->seizure.is_open && self->seizure.first < in_doubt) {
        in_doubt = self->seizure.first;
    }
    if (self->pattern.is_open && self->pattern.first < in_doubt) {
        in_doubt = self->pattern.first;
    }
    ii_settle(&self->discharges, in_doubt - self->tables->patterns.pause);
}

static ii_cell *new_cell(ii_cells *cells)
{
    ii_cell *cell = cells->ring + cells->known++ % II_KEPT_CELLS;
    *cell = (ii_cell){{0}, 0};
    return cell;
}

void ii_findings_reach(ii_findings *self, uint32_t number)
{
    ii_cells *cells = &self->cells;
    for (uint32_t empty = 0; cells->next < number && empty < II_KEPT_CELLS; step(self)) {
        if (cells->next == cells->known) {
            new_cell(cells);
            empty++;
        }
    }
    if (cells->next != number) { /* every cell is empty and every run has ended, so time may jump */
        cells->next = cells->known = number;
    }
}

void ii_findings_add(ii_findings *self, uint32_t cell_of_page, const uint16_t *columns)
{
    ii_cells *cells = &self->cells;
    const bool overlaps = cell_of_page < HALF_A_PAGE && cells->next < cells->known;
    ii_cell *cell = overlaps ? cells->ring + cells->next % II_KEPT_CELLS : new_cell(cells);
    /* Where two pages overlap, a cell is their mean. Each counts less towards its own edge. */
    const uint32_t weight = overlaps ? 2 * cell_of_page + 1 : II_CELLS;
    for (uint32_t i = 0; i < II_COLUMNS; i++) {
        const uint32_t sum = weight * columns[i] + (II_CELLS - weight) * cell->columns[i];
        cell->columns[i] = (uint16_t)((sum + II_CELLS / 2) / II_CELLS);
    }
    cell->flags |= II_HAS_PAGE;
    if (cell_of_page < HALF_A_PAGE) {
        step(self);
    }
}

void ii_findings_tell(ii_findings *self)
{
    const ii_finding_tables *t = self->tables;
    /* A seizure cannot wait, so a copy of it also takes the cells that may still change. */
    ii_run seizure = self->seizure;
    for (uint32_t number = self->cells.next - SEIZURES_BEHIND;
         number < self->cells.known && !ii_run_ends_at(&seizure, &t->seizures, number); number++) {
        ii_follow_run(&seizure, II_SEIZURE_RUN, t, &self->cells, number);
    }
    tell_seizure(self, &seizure);

    /* A short pattern that still goes on may turn out to be a seizure's start. */
    if (self->told_pattern.id || self->pattern.last + 1 - self->pattern.first >= t->clear_pattern) {
        tell_pattern(self);
    }
    for (uint32_t side = 0; side < II_GROUPS; side++) {
        ii_finding finding;
        const bool stands = ii_group_finding(&self->discharges, t, side, &finding);
        tell(self, self->told_groups + side, stands ? &finding : NULL);
    }
}

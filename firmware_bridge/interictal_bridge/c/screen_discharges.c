/* Spikes and bursts of spike-and-wave, in a group for the left, for the right and for both. */
#include "screen_private.h"

enum { CELLS_A_SECOND = 1000 / II_CELL_MS };

static void count(ii_discharges *self, const ii_discharge *discharge)
{
    ii_group *group = self->groups + discharge->side;
    const ii_discharge *example = &group->example;
    /* The example is the longest burst, or else the clearest spike. */
    if (!group->count++ || discharge->cells > example->cells ||
        (discharge->cells == example->cells && discharge->score > example->score)) {
        group->example = *discharge;
    }
    int32_t *least = group->clearest;
    for (int32_t *score = group->clearest; score < group->clearest + II_DECIDING; score++) {
        least = *score < *least ? score : least;
    }
    *least = discharge->score > *least ? discharge->score : *least;
}

static void remove_waiting(ii_discharges *self, uint32_t index)
{
    for (self->waiting_count--; index < self->waiting_count; index++) {
        self->waiting[index] = self->waiting[index + 1];
    }
}

/* When there is no more room, the one that has waited longest is counted. */
static void let_wait(ii_discharges *self, ii_discharge discharge)
{
    if (self->waiting_count == II_MOST_WAITING) {
        count(self, self->waiting);
        remove_waiting(self, 0);
    }
    self->waiting[self->waiting_count++] = discharge;
}

static uint32_t spike_share(const ii_cell *cell)
{
    const uint16_t *spikes = cell->columns + II_FIRST_SPIKE;
    return spikes[0] > spikes[1] ? spikes[0] : spikes[1];
}

void ii_seek_spike(ii_discharges *self, const ii_finding_tables *t, const ii_cells *cells,
                   uint32_t number)
{
    const ii_cell *cell = ii_cell_at(cells, number);
    const uint32_t share = spike_share(cell);
    const bool is_peak = share > spike_share(ii_cell_at(cells, number - 1)) &&
                         share >= spike_share(ii_cell_at(cells, number + 1));
    if (!is_peak || share <= t->goes_on || cell->flags & (II_BESIDE_SEIZURE | II_BESIDE_BURST)) {
        return;
    }
    const uint32_t left = cell->columns[II_FIRST_SPIKE], right = cell->columns[II_FIRST_SPIKE + 1];
    ii_finding_side side = left > right ? II_ON_THE_LEFT : II_ON_THE_RIGHT;
    if (left > t->goes_on && right > t->goes_on) {
        side = II_ON_BOTH_SIDES;
    }
    let_wait(self, (ii_discharge){number, 0, ii_score_of(share), side});
}

bool ii_is_burst(const ii_finding_tables *t, const ii_run *run)
{
    return run->is_open && (run->last + 1 - run->first) * II_CELL_MS > t->spike_ms &&
           run->sharpness > 0 && ii_run_score(run, &t->bursts) > 0;
}

void ii_add_burst(ii_discharges *self, const ii_finding_tables *t, const ii_run *run)
{
    const uint32_t cells = run->last + 1 - run->first;
    const int32_t score = ii_run_score(run, &t->bursts);
    /* It counts as two spikes a second, within bounds. */
    const uint32_t fewest = t->fewest_burst_spikes * CELLS_A_SECOND / 2;
    const uint32_t most = t->most_burst_spikes * CELLS_A_SECOND / 2;
    const int32_t counted = (int32_t)(cells < fewest ? fewest : cells > most ? most : cells);
    const ii_finding_side side = ii_run_side(run, t);
    let_wait(self, (ii_discharge){run->first, cells, score * counted * 2 / CELLS_A_SECOND,
                                  side == II_SIDE_UNCLEAR ? II_ON_BOTH_SIDES : side});
}

void ii_explain(ii_discharges *self, const ii_run *run, uint32_t around, bool bursts_too)
{
    for (uint32_t index = self->waiting_count; index--;) {
        const ii_discharge *discharge = self->waiting + index;
        if (discharge->first + around >= run->first && discharge->first <= run->last + around &&
            (bursts_too || !discharge->cells)) {
            remove_waiting(self, index);
        }
    }
}

void ii_settle(ii_discharges *self, uint32_t before)
{
    for (uint32_t index = 0; index < self->waiting_count;) {
        if (self->waiting[index].first < before) {
            count(self, self->waiting + index);
            remove_waiting(self, index);
        } else {
            index++;
        }
    }
}

static int32_t score_of(const ii_group *group)
{
    int32_t score = 0;
    for (uint32_t i = 0; i < II_DECIDING; i++) {
        score += group->clearest[i];
    }
    return score;
}

static bool are_neighbours(uint32_t side, uint32_t other)
{
    return (side == II_ON_BOTH_SIDES) != (other == II_ON_BOTH_SIDES);
}

/* A focus shows on both sides at times, and a generalised discharge on one. So the smaller of two
 * such groups is a finding of its own only if it is clear and not much smaller. */
static bool stands(const ii_group *groups, const ii_finding_tables *t, uint32_t side)
{
    for (uint32_t other = 0; other < II_GROUPS; other++) {
        if (are_neighbours(side, other) && score_of(groups + other) > t->discharges.limit &&
            (uint64_t)groups[side].count * II_CERTAIN <= (uint64_t)groups[other].count * t->spilled) {
            return false;
        }
    }
    return groups[side].count && score_of(groups + side) > t->discharges.limit;
}

/* The group that a side's discharges count in, or II_GROUPS. */
static uint32_t host_of(const ii_group *groups, const ii_finding_tables *t, uint32_t side)
{
    uint32_t host = II_GROUPS;
    if (stands(groups, t, side)) {
        return side;
    }
    for (uint32_t other = 0; other < II_GROUPS; other++) {
        if (are_neighbours(side, other) && stands(groups, t, other) &&
            (host == II_GROUPS || groups[other].count > groups[host].count)) {
            host = other;
        }
    }
    return host;
}

bool ii_group_finding(const ii_discharges *self, const ii_finding_tables *t, uint32_t side,
                      ii_finding *finding)
{
    const ii_discharge *example = &self->groups[side].example;
    if (!stands(self->groups, t, side)) {
        return false;
    }
    *finding = (ii_finding){
        .kind = II_SHARP_TRANSIENTS,
        .side = (ii_finding_side)side,
        .per_mille = ii_confidence(score_of(self->groups + side), &t->discharges),
        .onset_ms = (uint64_t)(example->first - II_KEPT_CELLS) * II_CELL_MS,
        .duration_ms = example->cells * II_CELL_MS,
    };
    if (!example->cells) { /* a spike's time has its cell in the middle */
        const uint32_t before_ms = (t->spike_ms - II_CELL_MS) / 2;
        finding->onset_ms -= finding->onset_ms > before_ms ? before_ms : finding->onset_ms;
        finding->duration_ms = t->spike_ms;
    }
    for (uint32_t other = 0; other < II_GROUPS; other++) {
        finding->count += host_of(self->groups, t, other) == side ? self->groups[other].count : 0;
    }
    return true;
}

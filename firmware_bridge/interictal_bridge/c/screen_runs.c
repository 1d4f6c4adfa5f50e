/* Runs of cells that are a part of something, with their scores and their sides. */
#include "screen_private.h"

/* A bit for each pattern's column. */
enum {
    SPIKE_AND_WAVE = 1 << II_OF_SPIKE_AND_WAVE,
    LIKE_A_SEIZURE = 1 << II_OF_SEIZURE | SPIKE_AND_WAVE,
    SHARP = SPIKE_AND_WAVE | 1 << II_OF_PERIODIC,
    ANY = (1 << II_PATTERNS) - 1
};

typedef struct {
    const ii_run_tables *times;
    uint32_t patterns, scored_patterns, explaining_flags;
} rule;

static rule rule_of(ii_run_kind kind, const ii_finding_tables *t)
{
    if (kind == II_SEIZURE_RUN) {
        return (rule){&t->seizures, LIKE_A_SEIZURE, LIKE_A_SEIZURE, 0};
    }
    if (kind == II_BURST_RUN) {
        return (rule){&t->bursts, LIKE_A_SEIZURE, SPIKE_AND_WAVE, 0};
    }
    return (rule){&t->patterns, ANY, ANY, II_BESIDE_SEIZURE | II_BESIDE_BURST};
}

const ii_cell *ii_cell_at(const ii_cells *cells, uint32_t number)
{
    static const ii_cell still_to_come = {{0}, II_HAS_PAGE};
    return number < cells->known ? cells->ring + number % II_KEPT_CELLS : &still_to_come;
}

void ii_flag_cells(ii_cells *cells, const ii_run *run, uint32_t around, uint8_t flag)
{
    const uint32_t oldest = cells->known - II_KEPT_CELLS, first = run->first - around;
    for (uint32_t number = first > oldest ? first : oldest;
         number <= run->last + around && number < cells->known; number++) {
        cells->ring[number % II_KEPT_CELLS].flags |= flag;
    }
}

static uint32_t share_of(const ii_cell *cell, uint32_t patterns)
{
    uint32_t share = 0;
    for (uint32_t column = 0; column < II_PATTERNS; column++) {
        share += patterns >> column & 1 ? cell->columns[column] : 0u;
    }
    return share;
}

static uint32_t unexplained(const rule *r, const ii_cell *cell, uint32_t patterns)
{
    return cell->flags & r->explaining_flags ? 0 : share_of(cell, patterns);
}

/* Only cells that are a part of something count, so that no score reaches across a pause. */
static uint32_t sum_around(const rule *r, const ii_finding_tables *t, const ii_cells *cells,
                           uint32_t number)
{
    const uint32_t half = r->times->scored / 2;
    uint32_t sum = 0;
    for (uint32_t other = number - half; other < number + half; other++) {
        const ii_cell *cell = ii_cell_at(cells, other);
        sum += share_of(cell, ANY) > t->goes_on ? unexplained(r, cell, r->scored_patterns) : 0;
    }
    return sum;
}

/* How long it goes on without a break, and whether the EEG begins or ends so near that it is cut. */
static void measure_length(ii_run *run, const ii_finding_tables *t, const ii_cells *cells,
                           uint32_t number)
{
    const uint32_t half = t->seizure_cells / 2;
    uint32_t unbroken = 0;
    for (uint32_t other = number - half; other < number + half; other++) {
        unbroken += share_of(ii_cell_at(cells, other), LIKE_A_SEIZURE) > t->goes_on;
    }
    run->unbroken = unbroken > run->unbroken ? unbroken : run->unbroken;
    for (uint32_t other = number - t->cut_within; other <= number + t->cut_within; other++) {
        run->is_cut |= !(ii_cell_at(cells, other)->flags & II_HAS_PAGE);
    }
}

void ii_follow_run(ii_run *run, ii_run_kind kind, const ii_finding_tables *t, const ii_cells *cells,
                   uint32_t number)
{
    const rule r = rule_of(kind, t);
    if (unexplained(&r, ii_cell_at(cells, number), r.patterns) <= t->goes_on) {
        return;
    }
    if (!run->is_open) {
        *run = (ii_run){.is_open = true, .first = number, .last = number - 1};
    }
    while (run->last < number) { /* a pause that it bridges is a part of it too */
        const ii_cell *cell = ii_cell_at(cells, ++run->last);
        const uint32_t sum = sum_around(&r, t, cells, run->last);
        run->best_sum = sum > run->best_sum ? sum : run->best_sum;
        run->sharpness += share_of(cell, r.patterns & SHARP);
        run->sharpness -= share_of(cell, r.patterns & ~(uint32_t)SHARP);
        if (run->last - run->first < r.times->side_cells) {
            const int64_t share = unexplained(&r, cell, r.patterns);
            run->share += share;
            for (uint32_t side = 0; side < II_SIDES; side++) {
                run->on_side[side] += share * cell->columns[II_FIRST_SIDE + side];
            }
        }
        if (kind == II_SEIZURE_RUN) {
            measure_length(run, t, cells, run->last);
        }
    }
}

bool ii_run_ends_at(const ii_run *run, const ii_run_tables *t, uint32_t number)
{
    return run->is_open && number > run->last + t->pause + 1;
}

int32_t ii_run_score(const ii_run *run, const ii_run_tables *t)
{
    return ii_score_of((run->best_sum + t->scored / 2) / t->scored);
}

ii_finding_side ii_run_side(const ii_run *run, const ii_finding_tables *t)
{
    const int64_t clear = run->share * t->clear_side;
    if (run->share * II_CERTAIN - run->on_side[0] - run->on_side[1] > clear) {
        return II_ON_BOTH_SIDES;
    }
    if (run->on_side[0] > clear) {
        return II_ON_THE_LEFT;
    }
    return run->on_side[1] > clear ? II_ON_THE_RIGHT : II_SIDE_UNCLEAR;
}

int32_t ii_score_of(uint32_t probability)
{
    const uint32_t inside = probability < 1            ? 1
                            : probability < II_CERTAIN ? probability
                                                       : II_CERTAIN - 1;
    return (ii_log2(inside) - ii_log2(II_CERTAIN - inside)) >> 8;
}

uint32_t ii_confidence(int32_t score, const ii_limit *limit)
{
    const int64_t halvings = ((int64_t)score - limit->limit) * (1 << 24) / limit->confidence_scale;
    const uint32_t doubt = halvings < INT32_C(16) << 24 ? ii_exp2_neg((uint32_t)halvings) : 0;
    return 1000 - (uint32_t)ii_divided(500 * doubt, II_CERTAIN);
}

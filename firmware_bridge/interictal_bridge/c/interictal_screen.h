/* The screen for seizures, patterns and sharp transients. Nobody's safety may depend on it.
 *
 * Its findings are candidates for a reader. It does not judge slowing, suppression, asymmetry or
 * sleep. It uses only integers, so every processor gives the same bits.
 */
#ifndef INTERICTAL_SCREEN_H
#define INTERICTAL_SCREEN_H

#include "interictal.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ii_screen ii_screen; /* about 70 KB, so keep it off the stack */
typedef struct ii_screen_tables ii_screen_tables;

/* It must not call the screen that called it. */
typedef void (*ii_finding_sink)(void *context, const ii_finding *finding);

/* Also forgets every finding. False if the workspace has fewer than II_MODEL_SCREEN_WORDS. */
bool ii_screen_init(ii_screen *self, const ii_screen_tables *tables, ii_finding_sink sink,
                    void *context, int32_t *workspace, size_t words);

/* Take one sample of each input. The work on a page is spread over the next five seconds. */
void ii_screen_push(ii_screen *self, const int32_t *counts);

/* Call at a gap, with the samples that it lost. It finishes the pages in hand, so it is slow. */
void ii_screen_break(ii_screen *self, uint32_t lost_samples);

/* Call at the end. It is a break, after which the sink also gets every finding that was waiting. */
void ii_screen_finish(ii_screen *self);

/* Of the latest page. Unless it is II_SCREEN_JUDGING, silence means nothing. */
ii_screen_state ii_screen_status(const ii_screen *self);

uint32_t ii_screen_seconds_judged(const ii_screen *self);

/* ---- The rest is here so that the compiler knows the sizes. It may change in any release ---- */

enum {
    II_SIDES = 2,
    II_RING = 8, /* places on a side, and as many pairs of neighbours */
    II_PLACES = II_SIDES * II_RING,
    II_PAGE_SECONDS = 10,
    II_PAGE_SAMPLES = 1280,
    II_KEPT_SAMPLES = II_PAGE_SAMPLES + 16, /* a few more arrive before the work overtakes them */
    II_VIEWS = 2,                           /* of each pair, which the network gets */
    II_WIDTH = 56,                          /* of its later layers */
    II_STEPS = 80,                          /* of a page, in those layers */
    II_CELLS = 40,                          /* of a page. A cell is a quarter of a second */
    II_LOGITS = 6,                          /* of a side's cell: four patterns, a side, a spike */
    II_COLUMNS = 8,                         /* of a cell: four patterns, two sides, two spikes */
    II_KEPT_CELLS = 128,
    II_MOST_WAITING = 24,
    II_DECIDING = 4, /* the discharges whose scores make a group's */
    II_GROUPS = 3
};

/* The network's layers, in the order of the work. */
enum {
    II_WAVES,
    II_ELECTRODES,
    II_FIELDS,
    II_COMPLEXES,
    II_ONE_SIDE,
    II_USUAL,
    II_BOTH_SIDES,
    II_TIME_2, /* these four have their taps so many steps apart */
    II_TIME_4,
    II_TIME_8,
    II_TIME_16,
    II_WHOLE_PAGE,
    II_HIDDEN,
    II_OUTPUT,
    II_LAYERS
};

/* A convolution. The export has proved that no sum can leave 32 bits, whatever the input. */
typedef struct {
    uint32_t inputs, outputs, pairs, taps, stride, dilation, padding;
    const int16_t *weights; /* [outputs][taps][pairs][inputs] */
    const int32_t *biases;  /* [outputs], with the half that rounds the shift */
    const uint8_t *shifts;  /* [outputs] */
} ii_layer;

typedef struct {
    ii_layer layers[II_LAYERS];
    const int32_t *places; /* [ring + 1][outputs], added to the layer of electrodes */
} ii_network_tables;

/* Voltages are in eighths of a microvolt. */
typedef struct {
    uint32_t present; /* a bit for each place with an electrode */
    uint32_t ignored_pairs, no_signal, suppressed, implausible, quiet;
    const int16_t *views; /* [ring][views][ring], Q14 */
    uint32_t bends;
    const int32_t *compression; /* [bends][2]: a limit, and the slope that it adds below it, Q16 */
} ii_page_tables;

/* Times are in cells and probabilities in Q16. A score is the base-2 log of odds, in Q16. */
typedef struct {
    uint32_t pause, scored, side_cells;
} ii_run_tables;

typedef struct {
    int32_t limit;
    uint32_t confidence_scale; /* Q16 */
} ii_limit;

typedef struct {
    ii_run_tables seizures, patterns, bursts;
    ii_limit seizure, pattern, discharges;
    uint32_t goes_on, clear_side, spilled;
    uint32_t seizure_cells, shortest_seizure, cut_within, clear_pattern;
    uint32_t beside_burst, fewest_burst_spikes, most_burst_spikes, spike_ms;
} ii_finding_tables;

struct ii_screen_tables {
    const ii_front_end_tables *front_end;
    ii_quality_tables quality;
    uint32_t pending;
    uint32_t sources, held_samples;
    const uint8_t *source_inputs; /* [sources]: the inputs that it uses */
    ii_page_tables page;
    ii_network_tables network;
    ii_finding_tables findings;
};

/* A bit for each place that has the fault. */
typedef struct {
    uint32_t flat, lost;
    bool is_held, is_not_eeg;
} ii_page_faults;

typedef struct {
    uint8_t from, to, steps; /* the nearest working places, and how far apart they are */
} ii_pair;

typedef struct {
    const ii_page_tables *tables;
    int16_t samples[II_KEPT_SAMPLES][II_SIDES][II_RING - 1]; /* each place less its side's last */
    uint32_t next, first;
    ii_page_faults faults;
    uint32_t working;
    ii_pair pairs[II_PLACES];
    uint32_t sizes[II_PLACES], silent_seconds, implausible_swings;
    bool has_signal;
    int64_t gain;
} ii_page;

typedef struct {
    const ii_network_tables *tables;
    union {
        struct { /* the latest inputs of the first four layers: [side][time * pair * channel] */
            int16_t views[II_SIDES][16 * II_RING * II_VIEWS];
            int16_t waves[II_SIDES][4 * II_RING * 16];
            int16_t electrodes[II_SIDES][4 * (II_RING + 1) * 16];
            int16_t fields[II_SIDES][5 * II_RING * 32];
        } early;
        int16_t around[(II_STEPS + 4 + 8 + 16) * II_WIDTH]; /* one side, in the layers of time */
    } room;
    int16_t sides[(II_STEPS + 1) * II_SIDES * II_WIDTH];
    int32_t offsets[II_SIDES][II_WIDTH];
    int16_t logits[II_CELLS][II_SIDES][II_LOGITS]; /* base 2, Q8 */
    uint32_t ready[II_ONE_SIDE + 1];               /* how many inputs each early layer has had */
    uint32_t layer, side, step;
} ii_network;

typedef struct {
    uint16_t columns[II_COLUMNS];
    uint8_t flags;
} ii_cell;

/* Cells are numbered from II_KEPT_CELLS before the start, so that none has a negative number. */
typedef struct {
    ii_cell ring[II_KEPT_CELLS];
    uint32_t next;  /* the first that a later page can still change */
    uint32_t known; /* the first that no page has covered */
} ii_cells;

typedef struct {
    bool is_open, is_cut;
    uint32_t first, last, best_sum, unbroken;
    int64_t share, sharpness, on_side[II_SIDES];
} ii_run;

typedef struct {
    uint32_t first, cells; /* a spike has no cells */
    int32_t score;
    ii_finding_side side;
} ii_discharge;

typedef struct {
    uint32_t count;
    int32_t clearest[II_DECIDING];
    ii_discharge example;
} ii_group;

typedef struct {
    ii_discharge waiting[II_MOST_WAITING]; /* an episode may yet explain these */
    uint32_t waiting_count;
    ii_group groups[II_GROUPS];
} ii_discharges;

typedef struct {
    const ii_finding_tables *tables;
    ii_finding_sink sink;
    void *context;
    ii_cells cells;
    ii_run seizure, burst, pattern, pattern_before_seizure;
    bool seizure_has_passed;
    ii_discharges discharges;
    ii_finding told_seizure, told_pattern, told_groups[II_GROUPS]; /* an id of 0 is none */
    uint32_t last_id;
} ii_findings;

struct ii_screen {
    const ii_screen_tables *tables;
    ii_finding_sink sink;
    void *context;
    ii_front_end front_end;
    ii_inputs inputs;
    int32_t *held_values;
    uint64_t received, held_until;
    uint32_t filled, peaks[II_PLACES];
    ii_page_faults last_step;
    uint32_t run_cell, page_cell, judged_until, seconds_judged;
    uint32_t work, tasks_done;
    int32_t credit;
    ii_screen_state state;
    ii_page page;
    ii_network network;
    ii_findings findings;
};

#ifdef __cplusplus
}
#endif
#endif

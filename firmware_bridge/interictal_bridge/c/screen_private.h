/* Shared between the screen's files. Not for callers. Each file calls only those above it here. */
#ifndef INTERICTAL_SCREEN_PRIVATE_H
#define INTERICTAL_SCREEN_PRIVATE_H

#include "interictal_private.h"
#include "interictal_screen.h"

enum { II_CERTAIN = 65536, II_CELL_MS = 250, II_VIEW_VALUES = II_RING * II_VIEWS };

static inline int16_t ii_limited(int32_t x, int32_t most)
{
    return (int16_t)(x > most ? most : x < -most ? -most : x);
}

/* ---- screen_page.c ---- */

void ii_page_add(ii_page *self, const int32_t *signals);

/* Take the latest ten seconds as the page. Then measure each second, and ask for the verdict. */
void ii_page_begin(ii_page *self, ii_page_faults faults);
void ii_page_measure(ii_page *self, uint32_t second);
ii_screen_state ii_page_verdict(ii_page *self);

/* One sample of a page that is judged, as the network takes it. */
void ii_page_views(const ii_page *self, uint32_t at, int16_t views[II_SIDES][II_VIEW_VALUES]);

/* ---- screen_layer.c ---- */

/* Values are [time][pairs][channels]. Only the latest `kept` of `length` times are there. */
typedef struct {
    int16_t *values;
    uint32_t length, kept, pairs, channels;
} ii_series;

/* What a layer needs for one output: pairs wrap around, and times beyond the page are zero. */
void ii_gather(const ii_layer *layer, const ii_series *in, uint32_t time, uint32_t pair,
               int16_t *patch);

/* Each output's sum, on the scale of its activations. Returns the number of products. */
uint32_t ii_weigh(const ii_layer *layer, const int16_t *patch, int32_t *sums);

/* ---- screen_network.c ---- */

void ii_network_begin(ii_network *self);
bool ii_network_needs_input(const ii_network *self);
void ii_network_take(ii_network *self, int16_t views[II_SIDES][II_VIEW_VALUES]);

/* Do a little, and return the number of products. It has finished when `layer` is II_LAYERS. */
uint32_t ii_network_work(ii_network *self);
void ii_network_probabilities(const ii_network *self, uint32_t cell, uint16_t *columns);

/* ---- screen_runs.c ---- */

enum { II_OF_SEIZURE, II_OF_SPIKE_AND_WAVE, II_OF_PERIODIC, II_OF_RHYTHMIC, II_PATTERNS };
enum { II_FIRST_SIDE = II_PATTERNS, II_FIRST_SPIKE = II_FIRST_SIDE + II_SIDES };
enum { II_HAS_PAGE = 1, II_BESIDE_SEIZURE = 2, II_BESIDE_BURST = 4 };
typedef enum { II_SEIZURE_RUN, II_BURST_RUN, II_PATTERN_RUN } ii_run_kind;

const ii_cell *ii_cell_at(const ii_cells *cells, uint32_t number);

/* Flag the cells of a run, and so many around it, as far as they are still kept. */
void ii_flag_cells(ii_cells *cells, const ii_run *run, uint32_t around, uint8_t flag);

/* Let a cell open or lengthen the run, if it is a part of something. */
void ii_follow_run(ii_run *run, ii_run_kind kind, const ii_finding_tables *tables,
                   const ii_cells *cells, uint32_t number);
bool ii_run_ends_at(const ii_run *run, const ii_run_tables *tables, uint32_t number);
int32_t ii_run_score(const ii_run *run, const ii_run_tables *tables);
ii_finding_side ii_run_side(const ii_run *run, const ii_finding_tables *tables);

int32_t ii_score_of(uint32_t probability);
uint32_t ii_confidence(int32_t score, const ii_limit *limit); /* in thousandths */

/* ---- screen_discharges.c ---- */

void ii_seek_spike(ii_discharges *self, const ii_finding_tables *tables, const ii_cells *cells,
                   uint32_t number);

bool ii_is_burst(const ii_finding_tables *tables, const ii_run *run);
void ii_add_burst(ii_discharges *self, const ii_finding_tables *tables, const ii_run *run);

/* Drop what waits within so many cells of a run. */
void ii_explain(ii_discharges *self, const ii_run *run, uint32_t around, bool bursts_too);

/* Count what waits before a cell. */
void ii_settle(ii_discharges *self, uint32_t before);

/* False if that side's discharges are no finding. */
bool ii_group_finding(const ii_discharges *self, const ii_finding_tables *tables, uint32_t side,
                      ii_finding *finding);

/* ---- screen_findings.c ---- */

/* No page begins before this cell any more. */
void ii_findings_reach(ii_findings *self, uint32_t number);

/* Take a page's cells in order, once its first has been reached. */
void ii_findings_add(ii_findings *self, uint32_t cell_of_page, const uint16_t *columns);

/* Tell the sink what is new. It is also told whenever an episode ends. */
void ii_findings_tell(ii_findings *self);

#endif

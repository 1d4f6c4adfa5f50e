/* Interictal for firmware. A research measurement, not a diagnosis.
 *
 * C99, with no heap and no mutable globals. Only the seizure detector uses floating point, in
 * single precision. The caller owns every state and its workspace, and leaves their fields alone.
 * A sample is an int32 of 256 counts a microvolt.
 * The tables come from `interictal export-c`, in interictal_model.h.
 */
#ifndef INTERICTAL_H
#define INTERICTAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define II_COUNTS_PER_UV 256
#define II_FULL_SCALE INT32_C(536870911) /* larger samples saturate */
#define II_MISSING INT32_MIN             /* a sample that was not measured */

/* ---- ADS1299 ---- */

#define II_ADS1299_FRAME_BYTES 27
#define II_ADS1299_CHANNELS 8

typedef struct {
    int32_t steps[II_ADS1299_CHANNELS];
    uint8_t lead_off_positive, lead_off_negative; /* bit 0 is channel 1 */
    uint8_t gpio;
} ii_ads1299_frame;

/* False if the status word does not start with 1100, which means that the bus has slipped. */
bool ii_ads1299_decode(const uint8_t bytes[II_ADS1299_FRAME_BYTES], ii_ads1299_frame *frame);

/* A channel with either lead off gives II_MISSING. False, and nothing is written, unless each gain
 * is 1, 2, 4, 6, 8, 12 or 24 and the reference is 1 to 5500 mV. The internal one is 4500 mV. */
bool ii_ads1299_counts(const ii_ads1299_frame *frame, const uint8_t gains[II_ADS1299_CHANNELS],
                       uint32_t reference_mv, int32_t counts[II_ADS1299_CHANNELS]);

/* ---- Front end: montage, resampling and filter, with the runtime's bits ---- */

typedef struct {
    uint32_t inputs, signals;
    uint32_t outputs;         /* the first signals are the model's channels */
    const int8_t *weights;    /* [signals][inputs] */
    const uint8_t *reference; /* [signals], 1 for those whose mean is the reference; or NULL */
    uint32_t up, down;        /* output rate over input rate */
    uint32_t resampler_reach, resampler_shift;
    const int32_t *resampler; /* [up][2 * reach]; NULL if the rates are equal */
    uint32_t filter_reach, filter_shift;
    const int32_t *filter; /* [2 * reach + 1] */
} ii_front_end_tables;

typedef struct {
    int32_t *values; /* [signals][length] */
    uint32_t length, oldest;
} ii_ring;

typedef struct {
    const ii_front_end_tables *tables;
    int32_t *derived, *filtered;
    ii_ring before_resampler, before_filter;
    uint64_t received, sent, last;
    uint32_t phase, unfilled;
    int32_t awaited;
} ii_front_end;

/* Gets one sample of each signal. It must not call the front end that called it. */
typedef void (*ii_sink)(void *context, const int32_t *signals);

/* False if the workspace has fewer than II_MODEL_FRONT_END_WORDS. */
bool ii_front_end_init(ii_front_end *self, const ii_front_end_tables *tables, int32_t *workspace,
                       size_t words);

/* Take one sample of each input. The sink gets every output that this completes, so it lags by
 * half of the filter. II_MISSING is filtered as zero. */
void ii_front_end_push(ii_front_end *self, const int32_t *counts, ii_sink sink, void *context);

/* Call at a gap and at the end. The sink gets the remaining outputs, and a new run begins. */
void ii_front_end_break(ii_front_end *self, ii_sink sink, void *context);

/* The model's channels, for a montage with a reference. `sound` has a flag for each signal, and
 * keeps faulty ones out of the mean; NULL takes all. */
void ii_rereference(const ii_front_end_tables *tables, const int32_t *signals, const bool *sound,
                    int32_t *channels);

/* ---- Quality ---- */

enum {
    II_FLAT = 1,
    II_CLIPPED = 2,
    II_HUGE = 4,
    II_POP = 8,
    II_MUSCLE = 16,
    II_NOT_EEG = 32, /* all inputs together look like a test signal, or like noise */
    II_LOST = 64
};

/* Limits of structure are squared, and like those of shares in Q30. Sizes are in counts squared. */
typedef struct {
    uint32_t channels;        /* 0 if there are too few to tell */
    const uint8_t *inputs;    /* [channels] */
    const uint8_t *unrelated; /* [channels * (channels + 1) / 2], the lower triangle */
    uint32_t seconds, bins_per_second, lag, stretch;
    uint32_t stretch_limit, second_limit, faint_limit, faint_share, faint_size, least_size;
} ii_structure_tables;

typedef struct {
    uint32_t rejecting; /* the faults that count */
    uint32_t recorded_window, recorded_block, clipped_samples;
    uint32_t still_swing, quiet_swing, flat_peak, huge_peak, pop_jump, pop_lag, pop_factor;
    uint32_t muscle_block, muscle_rows;
    const int32_t *muscle_basis; /* [rows][block], Q30 */
    uint64_t muscle_limit;       /* of the sum of squares, Q16 */
    ii_structure_tables structure;
} ii_quality_tables;

/* The faults of the inputs, kept until their window has come through the filters. */
typedef struct {
    const ii_front_end_tables *front_end;
    const ii_quality_tables *quality;
    uint32_t window, pending;
    int32_t *watches, *faults, *structure;
    uint64_t received, recorded_windows, filtered_windows;
    uint32_t bin;
    bool is_not_eeg;
} ii_inputs;

/* ---- Alpha normality ---- */

#define II_ALPHA_MAX_CHANNELS 32
#define II_SCORE_ONE 65536

typedef struct {
    const ii_front_end_tables *front_end;
    ii_quality_tables quality;
    uint32_t window, nfft, tapers, bands, knots;
    const int16_t *taper;    /* [tapers][window] */
    const int32_t *cosine;   /* [nfft / 4 + 1], Q30 */
    const uint16_t *bins;    /* [1 + bands][2]: first and beyond last, of the total and each band */
    const int32_t *cdf;      /* [channels][bands][knots]: log2 of the share, Q24 */
    const uint8_t *in_score; /* [channels]: 1 for those of the model's variant */
    uint32_t min_windows, max_dead_channels;
    uint32_t history; /* windows that a score covers */
    uint32_t pending; /* windows that can be inside the filters */
    uint32_t people;
    const uint32_t *reference; /* [people]: their scores */
} ii_alpha_tables;

typedef struct {
    const ii_alpha_tables *tables;
    ii_front_end front_end;
    ii_inputs inputs;
    int32_t *samples, *fft, *history;
    uint32_t filled, kept, next;
    bool completed;
} ii_alpha;

typedef struct {
    uint32_t score;      /* probability of normality, 0 to II_SCORE_ONE */
    uint32_t per_mille;  /* of the healthy reference people who score lower */
    uint32_t windows_used, windows_rejected;
    uint32_t dead_channels; /* left out as faulty; bit 0 is the model's first channel */
    uint32_t faults;        /* found in the rejected windows */
} ii_alpha_result;

/* Also forgets every window. False if the workspace has fewer than II_MODEL_ALPHA_WORDS. */
bool ii_alpha_init(ii_alpha *self, const ii_alpha_tables *tables, int32_t *workspace, size_t words);

/* Take one sample of each input. True if that completed a window. Such a call does the window's
 * FFTs and is slow, so queue the samples in the interrupt and push them from the main loop. */
bool ii_alpha_push(ii_alpha *self, const int32_t *counts);

/* Call at a gap and at the end, so that no window spans it. Earlier windows are kept. */
bool ii_alpha_break(ii_alpha *self);

/* Score the latest `history` windows. False is a refusal: too few were clean, or no channel of the
 * variant works. Then `score` and `per_mille` are 0, and the other fields say why. */
bool ii_alpha_score(const ii_alpha *self, ii_alpha_result *result);

/* ---- Seizure detector. Nobody's safety may depend on it ---- */

#define II_DETECTOR_CHANNELS 18
#define II_DETECTOR_COLUMNS 31  /* of a channel: its log spectrum, and then its level */
#define II_DETECTOR_MEASURES 32 /* of a side */
#define II_DETECTOR_AVERAGED 10

typedef enum { II_SENSITIVITY_LOW, II_SENSITIVITY_USUAL, II_SENSITIVITY_HIGH } ii_sensitivity;
typedef enum { II_UNDETERMINED, II_LEFT, II_RIGHT } ii_side;
typedef enum { II_NO_BASELINE, II_ARTEFACT, II_SHORT_BASELINE, II_JUDGED } ii_detector_state;

/* Times count from ii_detector_init, with the gaps. */
typedef struct {
    bool has_ended; /* false when it is raised, and true once nothing later can merge with it */
    ii_side side;
    uint32_t per_mille; /* confidence, not a probability: 500 is the threshold */
    uint64_t onset_ms, now_ms;
    uint32_t duration_ms;
} ii_alarm;

/* It must not call the detector that called it. */
typedef void (*ii_alarm_sink)(void *context, const ii_alarm *alarm);

typedef struct {
    const ii_front_end_tables *front_end;
    ii_quality_tables quality;
    uint32_t pending;
    const int32_t *cosine; /* [256], one period, Q22 */
    uint32_t fewest_windows, short_below, memory, memory_while_raised, plain_windows;
    float least_step, most_step, raised, smoothing;
    uint32_t trees;
    const uint8_t *tree_columns;            /* [trees][7] */
    const float *tree_limits, *tree_leaves; /* [trees][7] and [trees][8] */
    const float *side_weights;              /* [measures] */
    const float *thresholds;                /* [3] */
    float side_margin, least_odds, most_odds;
    uint32_t side_windows, merge_ms;
} ii_detector_tables;

typedef struct {
    float spectrum[II_DETECTOR_COLUMNS], change[II_DETECTOR_COLUMNS], smoothed[II_DETECTOR_COLUMNS];
    uint32_t windows; /* in its baseline */
    bool was_faulty, is_sound, is_known;
} ii_detector_channel;

typedef struct {
    uint64_t onset_ms;
    float log_odds, leftness;
} ii_judged_window;

typedef struct {
    float threshold, peak, leftness;
    ii_judged_window latest[II_DETECTOR_AVERAGED]; /* the oldest first */
    uint32_t latest_count, side_count;
    uint64_t start_ms, end_ms;
    bool is_open;
} ii_alarms;

typedef struct {
    const ii_detector_tables *tables;
    ii_front_end front_end;
    ii_inputs inputs;
    int32_t *samples;
    ii_detector_channel channels[II_DETECTOR_CHANNELS];
    float measures[2][II_DETECTOR_MEASURES];
    ii_judged_window window; /* the latest */
    ii_alarms alarms;
    ii_alarm_sink sink;
    void *context;
    uint64_t received, run_start_ms, run_seconds;
    uint32_t filled, next_task, baseline_windows;
    ii_detector_state state;
    bool is_raised;
} ii_detector;

/* Also forgets the baseline. False if the workspace has fewer than II_MODEL_DETECTOR_WORDS. */
bool ii_detector_init(ii_detector *self, const ii_detector_tables *tables,
                      ii_sensitivity sensitivity, ii_alarm_sink sink, void *context,
                      int32_t *workspace, size_t words);

/* Take one sample of each input. A second's work is spread over the pushes of the next. */
void ii_detector_push(ii_detector *self, const int32_t *counts);

/* Call at a gap, with the samples that it lost, and at the end. It ends an open alarm, and keeps
 * the baseline. It works through the two seconds that are inside the filter, so it is slow. */
void ii_detector_break(ii_detector *self, uint32_t lost_samples);

/* Of the latest window. Unless it is II_JUDGED or II_SHORT_BASELINE, silence means nothing. */
ii_detector_state ii_detector_status(const ii_detector *self);

/* ---- What the screen says. The screen itself is in interictal_screen.h ---- */

typedef enum { II_FOUND, II_UPDATED, II_WITHDRAWN } ii_finding_change;
typedef enum { II_SEIZURE, II_PERIODIC, II_RHYTHMIC, II_SHARP_TRANSIENTS } ii_finding_kind;
typedef enum { II_ON_THE_LEFT, II_ON_THE_RIGHT, II_ON_BOTH_SIDES, II_SIDE_UNCLEAR } ii_finding_side;

/* A candidate for a reader. Times count from ii_screen_init, with the gaps. */
typedef struct {
    uint64_t onset_ms, now_ms; /* sharp transients have the time of their clearest example */
    uint32_t duration_ms;
    uint32_t id;        /* from 1. An update or a withdrawal has that of the finding it changes */
    uint32_t per_mille; /* confidence, not a probability: 500 is the limit */
    uint32_t count;     /* of the sharp transients so far, and 1 for other kinds */
    ii_finding_change change;
    ii_finding_kind kind;
    ii_finding_side side;
} ii_finding;

typedef enum {
    II_SCREEN_TOO_SHORT, /* no ten seconds have come through the filters since the start or a gap */
    II_SCREEN_JUDGING,
    II_SCREEN_NO_SIGNAL,
    II_SCREEN_LOST_SAMPLES,
    II_SCREEN_TOO_FEW_ELECTRODES,
    II_SCREEN_NOT_EEG
} ii_screen_state;

/* ---- Wire protocol, to `interictal stream wire:PORT` ---- */

#define II_WIRE_VERSION 1
#define II_WIRE_MAX_PACKET 4096 /* before stuffing, with its CRC */

/* Room that is enough for a frame. A label may have up to 16 characters. */
#define II_WIRE_FRAME_BYTES(packet) ((packet) + (packet) / 254 + 3)
#define II_WIRE_DESCRIPTION_BYTES(channels) II_WIRE_FRAME_BYTES(16 + 25 * (channels))
#define II_WIRE_ALARM_BYTES II_WIRE_FRAME_BYTES(18)
#define II_WIRE_FINDING_BYTES II_WIRE_FRAME_BYTES(27)
#define II_WIRE_SCREEN_STATE_BYTES II_WIRE_FRAME_BYTES(7)
#define II_WIRE_SAMPLES_BYTES(values) II_WIRE_FRAME_BYTES(14 + 4 * (values))

typedef struct {
    const char *label;                     /* such as "Fp1" or "F7-F3" */
    uint32_t uv_numerator, uv_denominator; /* microvolts in one step of its values */
} ii_wire_channel;

typedef struct {
    uint32_t rate_numerator, rate_denominator; /* samples a second */
    uint8_t value_bytes;                       /* 3 or 4 */
    uint8_t channel_count;
    const ii_wire_channel *channels;
} ii_wire_stream;

typedef struct {
    const ii_wire_stream *stream;
    uint32_t tag, counter;
} ii_wire;

/* False if the description is not valid. It must outlive the state. */
bool ii_wire_init(ii_wire *self, const ii_wire_stream *stream);

/* These write a frame to `out` and return its length, or 0 if it does not fit. Send the
 * description about once a second, so that a host can join at any time. */
size_t ii_wire_describe(const ii_wire *self, uint8_t *out, size_t room);
size_t ii_wire_samples(ii_wire *self, const int32_t *values /* [samples][channels] */,
                       size_t samples, uint8_t *out, size_t room);

/* Send it after the samples that were pushed before it. A host of release 0.1 ignores it. */
size_t ii_wire_alarm(const ii_alarm *alarm, uint8_t *out, size_t room);

/* Send a finding after the samples that were pushed before it, and the screen's state with each
 * description. Hosts before release 0.3 ignore both. */
size_t ii_wire_finding(const ii_finding *finding, uint8_t *out, size_t room);
size_t ii_wire_screen_state(ii_screen_state state, uint8_t *out, size_t room);

/* Count samples that were not sent, so that the host sees the gap. */
void ii_wire_skip(ii_wire *self, uint32_t samples);

/* Continue a CRC-32, as zlib computes it. The first `crc` is 0. */
uint32_t ii_crc32(uint32_t crc, uint8_t byte);

#ifdef __cplusplus
}
#endif
#endif

/* Prove on simulated input that this build computes what the Python runtime did at export. */
#include "interictal_model.h"

static uint32_t scramble(uint32_t x)
{
    x = (x ^ x >> 16) * UINT32_C(2654435761);
    x = (x ^ x >> 15) * UINT32_C(2246822519);
    return x ^ x >> 16;
}

/* An offset, a triangle wave near 10 Hz, and noise in six octaves. Every third input shares much of
 * its noise, so that together they have the structure of EEG. Each sample has a little noise of its
 * own, since at a high rate the steps between ticks would look clipped. */
static int32_t simulated(uint32_t sample, uint32_t input)
{
    const uint32_t tick = sample * 256 / II_MODEL_RATE_CEILING;
    const int32_t phase = (int32_t)((tick + 7 * input) % (24 + input % 5) * 26 / (24 + input % 5));
    int32_t count = (int32_t)input * 100000 + 250 * (phase < 13 ? phase : 26 - phase);
    count += (int32_t)(scramble(sample * 128 + input) % 128);
    for (uint32_t octave = 0; octave < 6; octave++) {
        const uint32_t seed = ((tick >> octave) * 8 + octave) * 1024;
        count += (int32_t)(scramble(seed + input) % 1024 + scramble(seed + 999 + input % 3) % 4096);
    }
    return count;
}

static void simulate(uint32_t sample, int32_t *counts)
{
    for (uint32_t input = 0; input < II_MODEL_INPUTS; input++) {
        counts[input] = simulated(sample, input);
    }
}

typedef struct {
    const ii_front_end_tables *tables;
    uint32_t crc;
} checksum;

static void add_to_crc(void *context, const int32_t *signals)
{
    checksum *sum = context;
    int32_t channels[II_MODEL_MOST_CHANNELS];
    ii_rereference(sum->tables, signals, NULL, channels);
    for (uint32_t channel = 0; channel < sum->tables->outputs; channel++) {
        for (int shift = 0; shift < 32; shift += 8) {
            sum->crc = ii_crc32(sum->crc, (uint8_t)((uint32_t)channels[channel] >> shift));
        }
    }
}

static bool front_end_passes(uint32_t model, int32_t *workspace, size_t words)
{
    static const uint32_t expected[] = {II_MODEL_TEST_CRCS};
    ii_front_end front_end;
    int32_t counts[II_MODEL_INPUTS];
    checksum sum = {ii_model_front_ends[model], 0};
    if (!ii_front_end_init(&front_end, sum.tables, workspace, words)) {
        return false;
    }
    for (uint32_t sample = 0; sample < II_MODEL_TEST_SAMPLES; sample++) {
        simulate(sample, counts);
        ii_front_end_push(&front_end, counts, add_to_crc, &sum);
    }
    ii_front_end_break(&front_end, add_to_crc, &sum);
    return sum.crc == expected[model];
}

#if II_MODEL_HAS_DETECTOR
static uint32_t model_with(const ii_front_end_tables *front_end)
{
    uint32_t model = 0;
    while (model + 1 < II_MODEL_COUNT && ii_model_front_ends[model] != front_end) {
        model++;
    }
    return model;
}
#endif

#if II_MODEL_HAS_SCORE
static bool score_passes(int32_t *workspace, size_t words)
{
    const uint32_t tolerance = II_SCORE_ONE / 2000;
    ii_alpha alpha;
    ii_alpha_result result;
    int32_t counts[II_MODEL_INPUTS];
    if (!ii_alpha_init(&alpha, &ii_model_alpha, workspace, words)) {
        return false;
    }
    for (uint32_t sample = 0; sample < II_MODEL_TEST_SAMPLES; sample++) {
        simulate(sample, counts);
        ii_alpha_push(&alpha, counts);
    }
    ii_alpha_break(&alpha);
    ii_alpha_score(&alpha, &result);
    return result.score + tolerance - II_MODEL_TEST_SCORE <= 2 * tolerance; /* wraps if below */
}
#endif

#if II_MODEL_HAS_DETECTOR
static void ignore(void *context, const ii_alarm *alarm)
{
    (void)context;
    (void)alarm;
}

static bool is_near(float x, float expected, float tolerance)
{
    return x - expected < tolerance && expected - x < tolerance;
}

bool ii_detector_self_test(ii_detector *detector, int32_t *workspace, size_t words)
{
    int32_t counts[II_MODEL_INPUTS];
    if (!front_end_passes(model_with(ii_model_detector.front_end), workspace, words) ||
        !ii_detector_init(detector, &ii_model_detector, II_SENSITIVITY_USUAL, ignore, NULL,
                          workspace, words)) {
        return false;
    }
    for (uint32_t sample = 0; sample < II_MODEL_TEST_SAMPLES; sample++) {
        simulate(sample, counts);
        ii_detector_push(detector, counts);
    }
    ii_detector_break(detector, 0);
    /* Rounding can send one tree the other way, so the log-odds get more room. */
    return is_near(detector->window.log_odds, II_MODEL_TEST_LOG_ODDS, 0.3f) &&
           is_near(detector->window.leftness, II_MODEL_TEST_LEFTNESS, 0.002f);
}
#endif

#if II_MODEL_HAS_SCREEN
static void ignore_finding(void *context, const ii_finding *finding)
{
    (void)context;
    (void)finding;
}

/* The runtime's network has floating point, so its logits are met only nearly. */
bool ii_screen_self_test(ii_screen *screen, int32_t *workspace, size_t words)
{
    static const int16_t expected[II_CELLS * II_SIDES] = {II_MODEL_SCREEN_TEST_LOGITS};
    const int32_t tolerance = 256 / 8; /* of their mean difference */
    int32_t counts[II_MODEL_INPUTS], difference = 0;
    if (!ii_screen_init(screen, &ii_model_screen, ignore_finding, NULL, workspace, words)) {
        return false;
    }
    for (uint32_t sample = 0; sample < II_MODEL_SCREEN_TEST_SAMPLES; sample++) {
        simulate(sample, counts);
        ii_screen_push(screen, counts);
    }
    ii_screen_finish(screen);
    for (uint32_t i = 0; i < II_CELLS * II_SIDES; i++) {
        const int32_t found = screen->network.logits[i / II_SIDES][i % II_SIDES][II_LOGITS - 1];
        difference += found > expected[i] ? found - expected[i] : expected[i] - found;
    }
    return ii_screen_seconds_judged(screen) == II_PAGE_SECONDS &&
           difference <= tolerance * II_CELLS * II_SIDES;
}
#endif

bool ii_self_test(int32_t *workspace, size_t words)
{
    for (uint32_t model = 0; model < II_MODEL_COUNT; model++) {
        if (!front_end_passes(model, workspace, words)) {
            return false;
        }
    }
#if II_MODEL_HAS_SCORE
    return score_passes(workspace, words);
#else
    return true;
#endif
}

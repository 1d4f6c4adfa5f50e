/* An example for a computer, or a board with semihosting. Only this file uses the C library.
 *
 *   example                   run the self-test
 *   example score  IN         print the score
 *   example detect IN         print a seizure detector's alarms
 *   example screen IN         print the screen's findings
 *   example filter IN OUT     write the first model's channels
 *   example wire   IN OUT     write frames, with alarms and findings, for `interictal stream`
 *
 * IN, and the OUT of `filter`, hold int32 counts in the machine's byte order, one of each channel
 * after another. Firmware would get them from ii_ads1299_decode and ii_ads1299_counts.
 */
#include <stdio.h>
#include <string.h>

#include "interictal_model.h"

enum { SAMPLES_A_FRAME = 10 };

static int32_t workspace[II_MODEL_WORDS];

#if II_MODEL_HAS_DETECTOR
static ii_detector detector;
#endif

#if II_MODEL_HAS_SCREEN
static ii_screen screen;
#if II_MODEL_HAS_DETECTOR /* `wire` runs both at once */
static int32_t screen_workspace[II_MODEL_SCREEN_WORDS];
#else
static int32_t *const screen_workspace = workspace;
#endif
#endif

#ifdef II_ON_QEMU
/* QEMU's MPS2 board starts from these two words, which the linker must put at address 0. */
extern void _start(void);
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t top_of_stack;
    void (*reset)(void);
} vectors = {0x20400000, _start};
#endif

static int fail(const char *what, const char *why)
{
    fprintf(stderr, "%s: %s\n", what, why);
    return 1;
}

static bool read_sample(FILE *in, int32_t *counts)
{
    return fread(counts, sizeof *counts, II_MODEL_INPUTS, in) == II_MODEL_INPUTS;
}

static int score(FILE *in)
{
#if II_MODEL_HAS_SCORE
    ii_alpha alpha;
    ii_alpha_result result;
    int32_t counts[II_MODEL_INPUTS];
    ii_alpha_init(&alpha, &ii_model_alpha, workspace, II_MODEL_WORDS);
    while (read_sample(in, counts)) {
        ii_alpha_push(&alpha, counts);
    }
    ii_alpha_break(&alpha);
    const bool scored = ii_alpha_score(&alpha, &result);
    if (scored) {
        const unsigned long millionths = (unsigned long)result.score * 15625 / 1024;
        printf("score %lu.%06lu\npercentile %u.%u\n", millionths / 1000000, millionths % 1000000,
               (unsigned)result.per_mille / 10, (unsigned)result.per_mille % 10);
    }
    printf("windows_used %u\nwindows_rejected %u\ndead_channels %lu\nfaults %u\n",
           (unsigned)result.windows_used, (unsigned)result.windows_rejected,
           (unsigned long)result.dead_channels, (unsigned)result.faults);
    if (!scored) {
        return fail(II_MODEL_NAME, "refused: too little clean EEG");
    }
    printf("trained_on %s\nA research measurement, not a diagnosis.\n", II_MODEL_TRAINED_ON);
    return 0;
#else
    (void)in;
    return fail(II_MODEL_NAME, "this export gives no score");
#endif
}

#if II_MODEL_HAS_DETECTOR
static void print_alarm(void *context, const ii_alarm *alarm)
{
    static const char *const sides[] = {"undetermined", "left", "right"};
    (void)context;
    printf("%s onset_ms %lu duration_ms %lu side %s per_mille %u now_ms %lu\n",
           alarm->has_ended ? "alarm_end" : "alarm_start", (unsigned long)alarm->onset_ms,
           (unsigned long)alarm->duration_ms, sides[alarm->side], (unsigned)alarm->per_mille,
           (unsigned long)alarm->now_ms);
}

static void send_alarm(void *out, const ii_alarm *alarm)
{
    uint8_t frame[II_WIRE_ALARM_BYTES];
    fwrite(frame, 1, ii_wire_alarm(alarm, frame, sizeof frame), out);
}
#endif

static int detect(FILE *in)
{
#if II_MODEL_HAS_DETECTOR
    int32_t counts[II_MODEL_INPUTS];
    unsigned long judged = 0;
    ii_detector_init(&detector, &ii_model_detector, II_SENSITIVITY_USUAL, print_alarm, NULL,
                     workspace, II_MODEL_WORDS);
    while (read_sample(in, counts)) {
        ii_detector_push(&detector, counts);
        judged += ii_detector_status(&detector) >= II_SHORT_BASELINE;
    }
    ii_detector_break(&detector, 0);
    if (!judged) {
        return fail(II_MODEL_NAME, "refused: it found no baseline that is clean enough");
    }
    printf("seconds_judged %lu\ntrained_on %s\nA research measurement, not a diagnosis.\n",
           judged / II_MODEL_RATE_CEILING, II_MODEL_TRAINED_ON);
    return 0;
#else
    (void)in;
    return fail(II_MODEL_NAME, "this export has no detector");
#endif
}

#if II_MODEL_HAS_SCREEN
static void print_finding(void *context, const ii_finding *finding)
{
    static const char *const changes[] = {"finding", "finding_updated", "finding_withdrawn"};
    static const char *const kinds[] = {"seizure", "periodic", "rhythmic", "sharp-transient"};
    static const char *const sides[] = {"left", "right", "both", "undetermined"};
    (void)context;
    printf("%s id %lu kind %s side %s onset_ms %lu duration_ms %lu count %lu per_mille %u "
           "now_ms %lu\n",
           changes[finding->change], (unsigned long)finding->id, kinds[finding->kind],
           sides[finding->side], (unsigned long)finding->onset_ms,
           (unsigned long)finding->duration_ms, (unsigned long)finding->count,
           (unsigned)finding->per_mille, (unsigned long)finding->now_ms);
}

static void send_finding(void *out, const ii_finding *finding)
{
    uint8_t frame[II_WIRE_FINDING_BYTES];
    fwrite(frame, 1, ii_wire_finding(finding, frame, sizeof frame), out);
}
#endif

static int look_for_findings(FILE *in)
{
#if II_MODEL_HAS_SCREEN
    int32_t counts[II_MODEL_INPUTS];
    ii_screen_init(&screen, &ii_model_screen, print_finding, NULL, screen_workspace,
                   II_MODEL_SCREEN_WORDS);
    while (read_sample(in, counts)) {
        ii_screen_push(&screen, counts);
    }
    ii_screen_finish(&screen);
    if (!ii_screen_seconds_judged(&screen)) {
        return fail(II_MODEL_NAME, "not judged: no ten seconds look like EEG on both sides");
    }
    printf("seconds_judged %lu\ntrained_on %s\nCandidates for a reader, not a diagnosis.\n",
           (unsigned long)ii_screen_seconds_judged(&screen), II_MODEL_TRAINED_ON);
    return 0;
#else
    (void)in;
    return fail(II_MODEL_NAME, "this export has no screen");
#endif
}

static void write_channels(void *out, const int32_t *signals)
{
    int32_t channels[II_MODEL_CHANNELS];
    ii_rereference(&ii_model_front_end, signals, NULL, channels);
    fwrite(channels, sizeof channels, 1, out);
}

static void filter(FILE *in, FILE *out)
{
    ii_front_end front_end;
    int32_t counts[II_MODEL_INPUTS];
    ii_front_end_init(&front_end, &ii_model_front_end, workspace, II_MODEL_WORDS);
    while (read_sample(in, counts)) {
        ii_front_end_push(&front_end, counts, write_channels, out);
    }
    ii_front_end_break(&front_end, write_channels, out);
}

static void send(FILE *in, FILE *out)
{
    ii_wire wire;
    int32_t counts[SAMPLES_A_FRAME * II_MODEL_INPUTS];
    uint8_t frame[II_WIRE_SAMPLES_BYTES(SAMPLES_A_FRAME * II_MODEL_INPUTS)];
    size_t samples;
    ii_wire_init(&wire, &ii_model_stream);
#if II_MODEL_HAS_DETECTOR
    ii_detector_init(&detector, &ii_model_detector, II_SENSITIVITY_USUAL, send_alarm, out,
                     workspace, II_MODEL_WORDS);
#endif
#if II_MODEL_HAS_SCREEN
    ii_screen_init(&screen, &ii_model_screen, send_finding, out, screen_workspace,
                   II_MODEL_SCREEN_WORDS);
#endif
    while ((samples = fread(counts, sizeof counts / SAMPLES_A_FRAME, SAMPLES_A_FRAME, in)) > 0) {
        if (wire.counter % II_MODEL_RATE_CEILING < SAMPLES_A_FRAME) {
            fwrite(frame, 1, ii_wire_describe(&wire, frame, sizeof frame), out);
#if II_MODEL_HAS_SCREEN
            const ii_screen_state state = ii_screen_status(&screen);
            fwrite(frame, 1, ii_wire_screen_state(state, frame, sizeof frame), out);
#endif
        }
        fwrite(frame, 1, ii_wire_samples(&wire, counts, samples, frame, sizeof frame), out);
        for (size_t sample = 0; sample < samples; sample++) {
#if II_MODEL_HAS_DETECTOR
            ii_detector_push(&detector, counts + sample * II_MODEL_INPUTS);
#endif
#if II_MODEL_HAS_SCREEN
            ii_screen_push(&screen, counts + sample * II_MODEL_INPUTS);
#endif
        }
    }
#if II_MODEL_HAS_DETECTOR
    ii_detector_break(&detector, 0);
#endif
#if II_MODEL_HAS_SCREEN
    ii_screen_finish(&screen);
#endif
}

static bool passes_self_test(void)
{
    bool passes = ii_self_test(workspace, II_MODEL_WORDS);
#if II_MODEL_HAS_DETECTOR
    passes = passes && ii_detector_self_test(&detector, workspace, II_MODEL_WORDS);
#endif
#if II_MODEL_HAS_SCREEN
    passes = passes && ii_screen_self_test(&screen, workspace, II_MODEL_WORDS);
#endif
    return passes;
}

typedef int (*answer)(FILE *in);

static answer answer_for(const char *word)
{
    if (!strcmp(word, "score")) {
        return score;
    }
    if (!strcmp(word, "detect")) {
        return detect;
    }
    return strcmp(word, "screen") ? NULL : look_for_findings;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        if (!passes_self_test()) {
            return fail(II_MODEL_NAME, "the self-test failed");
        }
        printf("%s: the self-test passed, on simulated input\n", II_MODEL_NAME);
        return 0;
    }
    const answer scoring = argc == 3 ? answer_for(argv[1]) : NULL;
    if (!scoring && (argc != 4 || (strcmp(argv[1], "filter") && strcmp(argv[1], "wire")))) {
        return 1 + fail("usage", "example [score|detect|screen IN] [filter|wire IN OUT]");
    }
    FILE *in = fopen(argv[2], "rb");
    if (!in) {
        return fail(argv[2], "cannot be read");
    }
    if (scoring) {
        const int status = scoring(in);
        fclose(in);
        return status;
    }
    FILE *out = strcmp(argv[2], argv[3]) ? fopen(argv[3], "wb") : NULL;
    if (out) {
        (strcmp(argv[1], "wire") ? filter : send)(in, out);
    }
    fclose(in);
    return out && !ferror(out) && !fclose(out) ? 0 : fail(argv[3], "cannot be written");
}

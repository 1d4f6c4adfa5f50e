/* An example for a computer, or a board with semihosting. Only this file uses the C library.
 *
 *   example                   run the self-test
 *   example score  IN         print the score
 *   example filter IN OUT     write the model's channels
 *   example wire   IN OUT     write frames for `interictal stream wire:PORT`
 *
 * IN, and the OUT of `filter`, hold int32 counts in the machine's byte order, one of each channel
 * after another. Firmware would get them from ii_ads1299_decode and ii_ads1299_counts.
 */
#include <stdio.h>
#include <string.h>

#include "interictal_model.h"

enum { SAMPLES_A_FRAME = 10 };

static int32_t workspace[II_MODEL_WORDS];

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
    return fail(II_MODEL_NAME, "only its front end was exported");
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
    while ((samples = fread(counts, sizeof counts / SAMPLES_A_FRAME, SAMPLES_A_FRAME, in)) > 0) {
        if (wire.counter % II_MODEL_RATE_CEILING < SAMPLES_A_FRAME) {
            fwrite(frame, 1, ii_wire_describe(&wire, frame, sizeof frame), out);
        }
        fwrite(frame, 1, ii_wire_samples(&wire, counts, samples, frame, sizeof frame), out);
    }
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        if (!ii_self_test(workspace, II_MODEL_WORDS)) {
            return fail(II_MODEL_NAME, "the self-test failed");
        }
        printf("%s: the self-test passed, on simulated input\n", II_MODEL_NAME);
        return 0;
    }
    const bool scoring = argc == 3 && !strcmp(argv[1], "score");
    if (!scoring && (argc != 4 || (strcmp(argv[1], "filter") && strcmp(argv[1], "wire")))) {
        return 1 + fail("usage", "example [score IN | filter IN OUT | wire IN OUT]");
    }
    FILE *in = fopen(argv[2], "rb");
    if (!in) {
        return fail(argv[2], "cannot be read");
    }
    if (scoring) {
        const int status = score(in);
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

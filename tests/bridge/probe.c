/* Calls the parts of the library that the example does not. Input is the file "in". */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "interictal_model.h"

static int32_t workspace[II_MODEL_WORDS];

static void ads1299(FILE *in, uint32_t reference_mv, char **gain_texts)
{
    uint8_t bytes[II_ADS1299_FRAME_BYTES], gains[8];
    for (int i = 0; i < 8; i++) {
        gains[i] = (uint8_t)atoi(gain_texts[i]);
    }
    while (fread(bytes, sizeof bytes, 1, in)) {
        ii_ads1299_frame frame;
        int32_t counts[8];
        if (ii_ads1299_decode(bytes, &frame) &&
            ii_ads1299_counts(&frame, gains, reference_mv, counts)) {
            printf("%d %d %d", frame.lead_off_positive, frame.lead_off_negative, frame.gpio);
            for (int i = 0; i < 8; i++) {
                printf(" %d", counts[i]);
            }
        }
        printf("\n");
    }
}

static void with_gap(FILE *in, long gap_at)
{
    ii_alpha alpha;
    ii_alpha_result result;
    int32_t counts[II_MODEL_INPUTS];
    int completed = 0;
    printf("small %d\n", ii_alpha_init(&alpha, &ii_model_alpha, workspace, II_MODEL_WORDS - 1));
    ii_alpha_init(&alpha, &ii_model_alpha, workspace, II_MODEL_WORDS);
    completed += ii_alpha_break(&alpha);
    for (long at = 0; fread(counts, sizeof counts, 1, in); at++) {
        completed += at == gap_at && ii_alpha_break(&alpha);
        completed += ii_alpha_push(&alpha, counts);
    }
    completed += ii_alpha_break(&alpha);
    ii_alpha_score(&alpha, &result);
    printf("score %u\nwindows_used %u\ncompleted %d\n", result.score, result.windows_used, completed);
}

/* Two channels of 24 bits, with a counter that wraps; and rooms that are a byte too small. */
static int narrow_wire(FILE *in)
{
    static const ii_wire_channel channels[] = {{"O1", 4500000, 24 * 8388607}, {"O2", 1, 2}};
    static const ii_wire_stream stream = {500, 2, 3, 2, channels}, wrong = {250, 1, 2, 2, channels};
    uint8_t frame[II_WIRE_SAMPLES_BYTES(400)];
    int32_t values[400];
    ii_wire wire;
    FILE *out = fopen("out", "wb");
    int failed = ii_wire_init(&wire, &wrong) || !ii_wire_init(&wire, &stream);
    ii_wire_skip(&wire, UINT32_MAX - 250);
    fwrite(frame, 1, ii_wire_describe(&wire, frame, II_WIRE_DESCRIPTION_BYTES(2)), out);
    for (int number = 0; fread(values, sizeof values, 1, in); number++) {
        ii_wire_skip(&wire, number == 2 ? 125 : 0);
        ii_wire copy = wire;
        const size_t length = ii_wire_samples(&copy, values, 200, frame, sizeof frame);
        uint8_t *tight = malloc(length - 1);
        failed |= ii_wire_samples(&wire, values, 200, tight, length - 1) != 0;
        free(tight);
        fwrite(frame, 1, ii_wire_samples(&wire, values, 200, frame, length), out);
    }
    fclose(out);
    return failed;
}

int main(int argc, char **argv)
{
    FILE *in = fopen("in", "rb");
    if (argc == 11) {
        ads1299(in, (uint32_t)atoi(argv[2]), argv + 3);
    } else if (!strcmp(argv[1], "gap")) {
        with_gap(in, atol(argv[2]));
    } else {
        printf("failed %d\n", narrow_wire(in));
    }
    return fclose(in);
}

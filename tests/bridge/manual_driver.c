/* Follows one of the manual's examples, and feeds it the file "in". */
#include <stdio.h>

static int answers;

#if II_MODEL_HAS_SCREEN
void send_to_host(const uint8_t *bytes, size_t length)
{
    answers += length > 0 && bytes[0] == 0;
}
#endif

int main(void)
{
    if (!start()) {
        return 1;
    }
    FILE *in = fopen("in", "rb");
#if II_MODEL_HAS_SCREEN
    int32_t counts[II_MODEL_INPUTS];
    while (fread(counts, sizeof counts, 1, in)) {
        take(counts);
    }
    pause(0);
#else
    uint8_t bytes[II_ADS1299_FRAME_BYTES];
    ii_alpha_result result;
    while (fread(bytes, sizeof bytes, 1, in)) {
        answers += take(bytes, &result);
    }
#endif
    printf("answers %d\n", answers);
    return fclose(in);
}

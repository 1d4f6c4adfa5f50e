/* For programs in other languages, which call a shared library and cannot read its macros. */
#include "interictal_model.h"

typedef struct {
    union {
        ii_alpha alpha;
        ii_detector detector;
#if II_MODEL_HAS_SCREEN
        ii_screen screen;
#endif
    } state;
    int32_t workspace[II_MODEL_WORDS];
} room;

static room *room_in(void *memory, size_t bytes)
{
    return bytes >= sizeof(room) && (uintptr_t)memory % 8 == 0 ? memory : NULL;
}

const char *ii_model_name(void)
{
    return II_MODEL_NAME;
}

const char *ii_model_trained_on(void)
{
    return II_MODEL_TRAINED_ON;
}

uint32_t ii_model_input_count(void)
{
    return II_MODEL_INPUTS;
}

const char *ii_model_input_label(uint32_t input)
{
    return input < II_MODEL_INPUTS ? ii_model_stream.channels[input].label : NULL;
}

uint32_t ii_model_rate_millihertz(void)
{
    return (uint32_t)(UINT64_C(1000) * ii_model_stream.rate_numerator /
                      ii_model_stream.rate_denominator);
}

size_t ii_model_bytes(void)
{
    return sizeof(room);
}

bool ii_model_self_test(void *memory, size_t bytes)
{
    room *r = room_in(memory, bytes);
    bool passes = r && ii_self_test(r->workspace, II_MODEL_WORDS);
#if II_MODEL_HAS_DETECTOR
    passes = passes && ii_detector_self_test(&r->state.detector, r->workspace, II_MODEL_WORDS);
#endif
#if II_MODEL_HAS_SCREEN
    passes = passes && ii_screen_self_test(&r->state.screen, r->workspace, II_MODEL_WORDS);
#endif
    return passes;
}

#if II_MODEL_HAS_SCORE
ii_alpha *ii_alpha_open(void *memory, size_t bytes)
{
    room *r = room_in(memory, bytes);
    if (!r || !ii_alpha_init(&r->state.alpha, &ii_model_alpha, r->workspace, II_MODEL_WORDS)) {
        return NULL;
    }
    return &r->state.alpha;
}
#endif

#if II_MODEL_HAS_DETECTOR
ii_detector *ii_detector_open(void *memory, size_t bytes, ii_sensitivity sensitivity,
                              ii_alarm_sink sink, void *context)
{
    room *r = room_in(memory, bytes);
    if (!r || !ii_detector_init(&r->state.detector, &ii_model_detector, sensitivity, sink, context,
                                r->workspace, II_MODEL_WORDS)) {
        return NULL;
    }
    return &r->state.detector;
}
#endif

#if II_MODEL_HAS_SCREEN
ii_screen *ii_screen_open(void *memory, size_t bytes, ii_finding_sink sink, void *context)
{
    room *r = room_in(memory, bytes);
    if (!r || !ii_screen_init(&r->state.screen, &ii_model_screen, sink, context, r->workspace,
                              II_MODEL_WORDS)) {
        return NULL;
    }
    return &r->state.screen;
}
#endif

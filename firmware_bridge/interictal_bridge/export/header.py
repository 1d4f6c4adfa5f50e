"""The text of ``interictal_model.h``, around its sizes."""

from collections.abc import Mapping


def header(macros: Mapping[str, object]) -> str:
    defines = "".join(f"#define II_MODEL_{name} {value}\n" for name, value in macros.items())
    return _OPENING + defines + _REST


_OPENING = """\
/* Written by `interictal export-c`. MODEL.md has each model's data, credit and limits. */
#ifndef INTERICTAL_MODEL_H
#define INTERICTAL_MODEL_H

#include "interictal.h"

"""
_REST = r"""
#if II_MODEL_HAS_SCREEN
#include "interictal_screen.h"
#endif

/* State how many inputs your code supplies. Another number is a compile error. */
#define II_MODEL_REQUIRE_INPUTS(count) \
    extern char ii_model_was_exported_for_other_channels[(count) == II_MODEL_INPUTS ? 1 : -1]

/* Pushing an array of too few counts is a compile error too. A pointer cannot be checked. */
#ifdef __GNUC__
#define II_SIZE_OF(...) sizeof(__typeof__(__VA_ARGS__))
#else
#define II_SIZE_OF(...) sizeof(__VA_ARGS__)
#endif
#define II_IS_ENOUGH(bytes) ((bytes) == sizeof(void *) || (bytes) >= 4 * II_MODEL_INPUTS)
#define II_NEEDS_A_COUNT_FOR_EACH_INPUT(...) \
    ((void)sizeof(char[II_IS_ENOUGH(II_SIZE_OF(__VA_ARGS__)) ? 1 : -1]), (__VA_ARGS__))
#define ii_alpha_push(self, ...) ii_alpha_push(self, II_NEEDS_A_COUNT_FOR_EACH_INPUT(__VA_ARGS__))
#define ii_detector_push(self, ...) \
    ii_detector_push(self, II_NEEDS_A_COUNT_FOR_EACH_INPUT(__VA_ARGS__))
#define ii_screen_push(self, ...) \
    ii_screen_push(self, II_NEEDS_A_COUNT_FOR_EACH_INPUT(__VA_ARGS__))
#define ii_front_end_push(self, counts, ...) \
    ii_front_end_push(self, II_NEEDS_A_COUNT_FOR_EACH_INPUT(counts), __VA_ARGS__)

#ifdef __cplusplus
extern "C" {
#endif

extern const ii_front_end_tables ii_model_front_end; /* of the first model */
extern const ii_front_end_tables *const ii_model_front_ends[II_MODEL_COUNT];
extern const ii_wire_stream ii_model_stream; /* the inputs, as counts */
#if II_MODEL_HAS_SCORE
extern const ii_alpha_tables ii_model_alpha;
#endif

/* True if this build gives the runtime's results on simulated input. It overwrites the workspace,
 * which needs II_MODEL_WORDS. */
bool ii_self_test(int32_t *workspace, size_t words);

#if II_MODEL_HAS_DETECTOR
extern const ii_detector_tables ii_model_detector;

/* The same for the detector and its front end. It overwrites the state too. */
bool ii_detector_self_test(ii_detector *detector, int32_t *workspace, size_t words);
#endif

#if II_MODEL_HAS_SCREEN
extern const ii_screen_tables ii_model_screen;

/* The same for the screen, whose state it overwrites. Its workspace needs II_MODEL_SCREEN_WORDS. */
bool ii_screen_self_test(ii_screen *screen, int32_t *workspace, size_t words);
#endif

/* ---- For other languages, which can call functions but cannot read macros ---- */

const char *ii_model_name(void);
const char *ii_model_trained_on(void);
uint32_t ii_model_input_count(void);
const char *ii_model_input_label(uint32_t input); /* NULL beyond the last */
uint32_t ii_model_rate_millihertz(void);

/* The memory that any one call below needs. It must be aligned to 8 bytes, as malloc's is. */
size_t ii_model_bytes(void);

/* Every self-test of this export. It overwrites the memory. */
bool ii_model_self_test(void *memory, size_t bytes);

/* Each makes a state and its workspace in the memory, and returns the state, or else NULL. There
 * is nothing to close. */
#if II_MODEL_HAS_SCORE
ii_alpha *ii_alpha_open(void *memory, size_t bytes);
#endif
#if II_MODEL_HAS_DETECTOR
ii_detector *ii_detector_open(void *memory, size_t bytes, ii_sensitivity sensitivity,
                              ii_alarm_sink sink, void *context);
#endif
#if II_MODEL_HAS_SCREEN
ii_screen *ii_screen_open(void *memory, size_t bytes, ii_finding_sink sink, void *context);
#endif

#ifdef __cplusplus
}
#endif
#endif
"""

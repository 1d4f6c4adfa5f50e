/* Measures the example's instructions and stack on QEMU's MPS2 board.
 * With -icount shift=0 an instruction takes a nanosecond, and the timer ticks every 40. */
#include <stdint.h>
#include <stdio.h>

enum { PAINTED = 4096, PAINT = 0x5AA5C33C, TURNS = 1000000 };

int __real_main(int argc, char **argv);

static uint32_t longest_push;

typedef void push(void *state, const int32_t *counts);

static void timed(push *real, void *state, const int32_t *counts)
{
    volatile uint32_t *const value = (volatile uint32_t *)0x40000004;
    const uint32_t before = *value;
    real(state, counts);
    const uint32_t instructions = 40 * (before - *value);
    longest_push = instructions > longest_push ? instructions : longest_push;
}

/* Weak, since only some exports have them. */
__attribute__((weak)) push __real_ii_detector_push, __real_ii_screen_push;

void __wrap_ii_detector_push(void *detector, const int32_t *counts)
{
    timed(__real_ii_detector_push, detector, counts);
}

void __wrap_ii_screen_push(void *screen, const int32_t *counts)
{
    timed(__real_ii_screen_push, screen, counts);
}

int __wrap_main(int argc, char **argv)
{
    volatile uint32_t *const timer = (volatile uint32_t *)0x40000000; /* control, value, reload */
    volatile uint32_t *top;
    uint32_t turns = TURNS, depth = PAINTED;
    timer[2] = timer[1] = UINT32_MAX;
    timer[0] = 1;
    __asm__ volatile("1: subs %0, #1\n bne 1b" : "+r"(turns) : : "cc");
    const uint32_t two_million = UINT32_MAX - timer[1];

    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (uint32_t i = 1; i <= PAINTED; i++) {
        *(top - i) = PAINT;
    }
    const uint32_t before = timer[1];
    const int status = __real_main(argc, argv);
    const uint32_t ticks = before - timer[1];
    while (*(top - depth) == PAINT) {
        depth--;
    }
    printf("cost\ntwo_million %lu\nthousand_instructions %lu\nstack_bytes %lu\n", two_million * 40,
           ticks / 25, depth * 4);
    printf("longest_push %lu\n", longest_push);
    return status;
}

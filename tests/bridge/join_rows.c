/* Feeds the screen's joining with the file "in": for each page its first cell, and its rows. */
#include <stdio.h>

#include "interictal_model.h"
#include "screen_private.h"

static ii_screen screen;
static int32_t workspace[II_MODEL_SCREEN_WORDS];

static void print(void *context, const ii_finding *f)
{
    (void)context;
    printf("%u %d %d %d %lu %u %u %u\n", f->id, f->change, f->kind, f->side,
           (unsigned long)f->onset_ms, f->duration_ms, f->count, f->per_mille);
}

int main(void)
{
    FILE *in = fopen("in", "rb");
    uint16_t first, rows[II_CELLS][II_COLUMNS];
    ii_screen_init(&screen, &ii_model_screen, print, NULL, workspace, II_MODEL_SCREEN_WORDS);
    while (fread(&first, sizeof first, 1, in) && fread(rows, sizeof rows, 1, in)) {
        ii_findings_reach(&screen.findings, II_KEPT_CELLS + (uint32_t)first);
        for (uint32_t cell = 0; cell < II_CELLS; cell++) {
            ii_findings_add(&screen.findings, cell, rows[cell]);
        }
        ii_findings_tell(&screen.findings);
    }
    ii_findings_reach(&screen.findings, UINT16_MAX);
    ii_findings_tell(&screen.findings);
    return fclose(in);
}

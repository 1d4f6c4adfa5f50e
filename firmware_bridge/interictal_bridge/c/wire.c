/* The sending side of the wire protocol: a packet and its CRC, stuffed by COBS, between zeros. */
#include "interictal.h"

enum { DESCRIPTION = 1, SAMPLES = 2, ALARM = 3, FINDING = 4, SCREEN_STATE = 5, MAX_LABEL = 16 };

typedef struct {
    uint8_t *out;
    size_t room, used, code_at, packet_bytes;
    uint32_t crc;
} writer;

uint32_t ii_crc32(uint32_t crc, uint8_t byte)
{
    crc = ~crc ^ byte;
    for (int bit = 0; bit < 8; bit++) {
        crc = crc >> 1 ^ (crc & 1 ? UINT32_C(0xEDB88320) : 0);
    }
    return ~crc;
}

static void store(writer *w, size_t at, size_t byte)
{
    if (at < w->room) {
        w->out[at] = (uint8_t)byte;
    }
}

static void end_block(writer *w)
{
    store(w, w->code_at, w->used - w->code_at);
    w->code_at = w->used++;
}

/* Little-endian. */
static void put(writer *w, uint32_t value, int bytes)
{
    for (; bytes; bytes--, value >>= 8) {
        const uint8_t byte = (uint8_t)value;
        w->crc = ii_crc32(w->crc, byte);
        w->packet_bytes++;
        if (byte) {
            store(w, w->used++, byte);
        }
        if (!byte || w->used - w->code_at == 255) {
            end_block(w);
        }
    }
}

static writer begin(uint8_t *out, size_t room, uint32_t kind)
{
    writer w = {out, room, 2, 1, 0, 0};
    store(&w, 0, 0);
    put(&w, II_WIRE_VERSION, 1);
    put(&w, kind, 1);
    return w;
}

static size_t end(writer *w)
{
    put(w, w->crc, 4);
    end_block(w);
    store(w, w->code_at, 0);
    return w->used <= w->room && w->packet_bytes <= II_WIRE_MAX_PACKET ? w->used : 0;
}

static uint32_t label_length(const char *label)
{
    uint32_t length = 0;
    while (label[length] && length <= MAX_LABEL) {
        length++;
    }
    return length;
}

static writer description(const ii_wire_stream *stream, uint8_t *out, size_t room)
{
    writer w = begin(out, room, DESCRIPTION);
    put(&w, stream->rate_numerator, 4);
    put(&w, stream->rate_denominator, 4);
    put(&w, stream->value_bytes, 1);
    put(&w, stream->channel_count, 1);
    for (int i = 0; i < stream->channel_count; i++) {
        const ii_wire_channel *channel = stream->channels + i;
        const uint32_t length = label_length(channel->label);
        put(&w, channel->uv_numerator, 4);
        put(&w, channel->uv_denominator, 4);
        put(&w, length, 1);
        for (uint32_t at = 0; at < length; at++) {
            put(&w, (uint8_t)channel->label[at], 1);
        }
    }
    return w;
}

bool ii_wire_init(ii_wire *self, const ii_wire_stream *stream)
{
    bool valid = stream->rate_numerator && stream->rate_denominator && stream->channel_count &&
                 (stream->value_bytes == 3 || stream->value_bytes == 4);
    for (int i = 0; valid && i < stream->channel_count; i++) {
        const ii_wire_channel *channel = stream->channels + i;
        valid = channel->label && label_length(channel->label) <= MAX_LABEL &&
                channel->uv_numerator && channel->uv_denominator;
    }
    if (!valid) {
        return false;
    }
    const writer w = description(stream, NULL, 0);
    *self = (ii_wire){stream, w.crc, 0};
    return w.packet_bytes + 4 <= II_WIRE_MAX_PACKET;
}

size_t ii_wire_describe(const ii_wire *self, uint8_t *out, size_t room)
{
    writer w = description(self->stream, out, room);
    return end(&w);
}

size_t ii_wire_samples(ii_wire *self, const int32_t *values, size_t samples, uint8_t *out,
                       size_t room)
{
    const int bytes = self->stream->value_bytes;
    const int32_t most = bytes == 3 ? INT32_C(0x7FFFFF) : INT32_MAX;
    if (samples == 0 || samples > II_WIRE_MAX_PACKET) {
        return 0;
    }
    writer w = begin(out, room, SAMPLES);
    put(&w, self->tag, 4);
    put(&w, self->counter, 4);
    for (size_t i = 0; i < samples * self->stream->channel_count; i++) {
        const int32_t x = values[i];
        /* The most negative number on the wire means a missing sample, and nothing else does. */
        put(&w, (uint32_t)(x == II_MISSING ? -most - 1 : x > most ? most : x < -most ? -most : x),
            bytes);
    }
    const size_t length = end(&w);
    if (length) {
        self->counter += (uint32_t)samples;
    }
    return length;
}

size_t ii_wire_alarm(const ii_alarm *alarm, uint8_t *out, size_t room)
{
    writer w = begin(out, room, ALARM);
    put(&w, alarm->has_ended, 1);
    put(&w, (uint32_t)alarm->side, 1);
    put(&w, alarm->per_mille, 2);
    put(&w, (uint32_t)(alarm->now_ms - alarm->onset_ms), 4);
    put(&w, alarm->duration_ms, 4);
    return end(&w);
}

size_t ii_wire_finding(const ii_finding *finding, uint8_t *out, size_t room)
{
    const uint64_t ago_ms = finding->now_ms - finding->onset_ms;
    writer w = begin(out, room, FINDING);
    put(&w, finding->id, 4);
    put(&w, (uint32_t)finding->change, 1);
    put(&w, (uint32_t)finding->kind, 1);
    put(&w, (uint32_t)finding->side, 1);
    put(&w, finding->per_mille, 2);
    put(&w, ago_ms < UINT32_MAX ? (uint32_t)ago_ms : UINT32_MAX, 4);
    put(&w, finding->duration_ms, 4);
    put(&w, finding->count, 4);
    return end(&w);
}

size_t ii_wire_screen_state(ii_screen_state state, uint8_t *out, size_t room)
{
    writer w = begin(out, room, SCREEN_STATE);
    put(&w, (uint32_t)state, 1);
    return end(&w);
}

void ii_wire_skip(ii_wire *self, uint32_t samples)
{
    self->counter += samples;
}

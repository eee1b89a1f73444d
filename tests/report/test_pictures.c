/* The parts that pictures are made of: compression, colours, ticks, plots and markup. */
#include "base/text.h"
#include "formats/deflate.h"
#include "formats/markup.h"
#include "report/colour.h"
#include "report/plot.h"
#include "report/ticks.h"
#include "support/small_drop.h"

enum { MOST_BYTES = 300000, MANY_POINTS = 200000 };
static unsigned char plain[MOST_BYTES], unpacked[MOST_BYTES];

static unsigned char random_byte(void) {
    static uint32_t state = 1;
    state = state * 1664525U + 1013904223U;
    return (unsigned char)(state >> 24);
}

/* Returns the compressed size. */
static size_t round_trip(size_t size) {
    byte_array stream = deflate_bytes(plain, size);
    CHECK(stream.bytes && inflate_bytes(stream, unpacked, size) && !memcmp(plain, unpacked, size));
    free(stream.bytes);
    return stream.size;
}

/* The check value of CRC-32, and the Adler-32 of "abc" worked from RFC 1950. */
static void checksums_match_their_definitions(void) {
    CHECK(crc32_of(crc32_of(0, "1234", 4), "56789", 5) == 0xCBF43926U);
    byte_array stream = deflate_bytes((const unsigned char *)"abc", 3);
    CHECK(stream.bytes && !memcmp(stream.bytes + stream.size - 4, "\x02\x4D\x01\x27", 4));
    free(stream.bytes);
}

static void runs_shrink_and_noise_hardly_grows(void) {
    memset(plain, 7, MOST_BYTES);
    for (size_t size = 0; size < 270; size += size < 8 || size > 250 ? 1 : 61) round_trip(size);
    CHECK(round_trip(MOST_BYTES) < MOST_BYTES / 300);
    for (size_t k = 0; k < MOST_BYTES; k++) plain[k] = random_byte();
    CHECK(round_trip(MOST_BYTES) < MOST_BYTES + MOST_BYTES / 100);
}

static void repeats_are_found_to_the_edge_of_the_window(void) {
    for (size_t period = 32767; period <= 32769; period++) {
        for (size_t k = 0; k < 2 * period; k++)
            plain[k] = k < period ? random_byte() : plain[k - period];
        CHECK((round_trip(2 * period) < 3 * period / 2) == (period <= 32768));
    }
}

/* Counts that grow faster than Fibonacci's would need codes of more than 15 bits. A running number
 * after each byte leaves nothing to match. */
static void lopsided_counts_keep_codes_short_enough(void) {
    size_t size = 0;
    for (int k = 0; k < 16000; k++) {
        plain[size++] = (unsigned char)(1 + log(1 + k / 4.0) / log(1.8));
        for (int place = 26 * 26, first = 32; place > 0; place /= 26, first += 32)
            plain[size++] = (unsigned char)(first + k / place % 26);
    }
    CHECK(round_trip(size) < size);
}

static void a_cut_or_flipped_stream_is_refused_or_harmless(void) {
    for (size_t k = 0; k < 600; k++) plain[k] = k % 50 < 30 ? random_byte() : plain[k - 23];
    byte_array stream = deflate_bytes(plain, 600);
    for (size_t k = 0; stream.bytes && k < stream.size; k++) {
        CHECK(!inflate_bytes((byte_array){stream.bytes, k}, unpacked, 600));
        stream.bytes[k] ^= (unsigned char)(1 << k % 8);
        CHECK(!inflate_bytes(stream, unpacked, 600) || !memcmp(plain, unpacked, 600));
        stream.bytes[k] ^= (unsigned char)(1 << k % 8);
    }
    CHECK(!inflate_bytes(stream, unpacked, 599) && !inflate_bytes(stream, unpacked, 601));
    free(stream.bytes);
}

/* From sRGB, with Ottosson's forward matrices; the maps are made with the inverse ones. */
static void to_oklab(colour c, double lab[3]) {
    static const double to_cones[3][3] = {{0.4122214708, 0.5363325363, 0.0514459929},
                                          {0.2119034982, 0.6806995451, 0.1073969566},
                                          {0.0883024619, 0.2817188376, 0.6299787005}};
    static const double to_lab[3][3] = {{0.2104542553, 0.7936177850, -0.0040720468},
                                        {1.9779984951, -2.4285922050, 0.4505937099},
                                        {0.0259040371, 0.7827717662, -0.8086757660}};
    double cones[3] = {0, 0, 0};
    for (int j = 0; j < 3; j++) {
        double coded = c.rgb[j] / 255.0;
        double light = coded <= 0.04045 ? coded / 12.92 : pow((coded + 0.055) / 1.055, 2.4);
        for (int i = 0; i < 3; i++) cones[i] += to_cones[i][j] * light;
    }
    for (int i = 0; i < 3; i++)
        lab[i] = to_lab[i][0] * cbrt(cones[0]) + to_lab[i][1] * cbrt(cones[1]) +
                 to_lab[i][2] * cbrt(cones[2]);
}

/* Steps of 15 levels, so that rounding to bytes is a small part of each. */
static void colour_steps_look_equal_and_grow_lighter(void) {
    for (int map = 0; map < COLOUR_MAPS; map++) {
        colour levels[COLOUR_LEVELS];
        range steps = range_empty();
        colour_map(map, levels);
        for (int level = 15; level < COLOUR_LEVELS; level += 15) {
            double from[3], to[3];
            to_oklab(levels[level - 15], from);
            to_oklab(levels[level], to);
            CHECK(to[0] > from[0] + 0.02);
            range_include(&steps, hypot(to[0] - from[0], hypot(to[1] - from[1], to[2] - from[2])));
        }
        CHECK_NEAR(steps.high / steps.low, 1, 0.12);
    }
}

static void ticks_are_round_and_tell_their_values_at_any_scale(void) {
    ticks marks = ticks_within((range){-0.25, 0.6}, 4);
    CHECK(marks.count == 5 && !strcmp(marks.label[0], "-0.2") && !strcmp(marks.label[1], "0.0"));
    for (int power = -280; power < 290; power += 7)
        for (int narrowing = 0; narrowing < 30; narrowing++) {
            double low = 1.2345 * pow(10, power);
            range r = range_for_drawing((range){low, low + low * pow(0.3, narrowing)});
            marks = ticks_within(r, 5);
            CHECK(marks.count >= 3 && marks.count <= 9 && ticks_within(r, 1).count >= 2);
            for (int k = 0; k < marks.count; k++)
                CHECK_NEAR(strtod(marks.label[k], NULL), marks.value[k], 1e-6 * (r.high - r.low));
        }
}

static void a_long_trace_keeps_its_ends_and_peaks_in_order(void) {
    static plot_trace trace = {.total = MANY_POINTS};
    for (int k = 0; k < MANY_POINTS; k++)
        plot_trace_add(&trace, k, k == 77777 ? 9 : k == 77778 ? -5 : k % 1000 == 7 ? NAN : sin(k));
    range y = range_empty();
    for (size_t k = 0; k < trace.count; k++) {
        range_include(&y, trace.y[k]);
        CHECK(k == 0 || trace.x[k] >= trace.x[k - 1]);
    }
    CHECK(trace.count == PLOT_TRACE_POINTS && y.low == -5 && y.high == 9);
    CHECK(trace.x[0] == 0 && trace.x[PLOT_TRACE_POINTS - 1] == MANY_POINTS - 1);
}

static char *read_scratch(void) {
    text content = {0};
    if (!text_read_file(&content, scratch_path("plot.svg"), 1 << 20) || !content.bytes) exit(1);
    return content.bytes;
}

static void a_plot_is_small_finite_and_keeps_labels_as_text(void) {
    static double x[MANY_POINTS], y[MANY_POINTS];
    for (int k = 0; k < MANY_POINTS; k++) y[k] = k == 5 ? INFINITY : cos(x[k] = k);
    plot_line lines[] = {{"a<b", x, y, MANY_POINTS, PLOT_SOLID},
                         {"one point", x, y, 1, PLOT_DASHED},
                         {NULL, x, y, 0, PLOT_POINTS}};
    for (size_t first = 0; first < 3; first++) {
        plot figure = {"</svg>", "x & y", "\"%s$\"", lines + first, 3 - first, 0};
        CHECK(plot_write(scratch_path("plot.svg"), &figure, NULL));
        char *svg = read_scratch();
        CHECK(strlen(svg) < 20000 && !strstr(svg, "nan") && !strstr(svg, "inf"));
        CHECK(strstr(svg, ">&lt;/svg&gt;<") && strstr(svg, ">x &amp; y<"));
        CHECK(strstr(svg, ">&quot;%s$&quot;<") && !strstr(svg, "a<b"));
        free(svg);
    }
}

/* The base64 figures are those of RFC 4648. */
static void markup_keeps_unicode_and_replaces_what_is_not(void) {
    FILE *file = fopen(scratch_path("plot.svg"), "wb");
    if (!file) exit(1);
    markup_print(file, "$|$|$|$|", "\xC2\xB5\xF0\x9F\x92\xA7'", "\x01", "\xE9t", NULL);
    for (size_t size = 4; size <= 6; size++)
        markup_base64(file, (const unsigned char *)"foobar", size);
    CHECK(fclose(file) == 0);
    char *printed = read_scratch();
    CHECK(!strcmp(printed, "\xC2\xB5\xF0\x9F\x92\xA7&#39;|\xEF\xBF\xBD|\xEF\xBF\xBDt||"
                           "Zm9vYg==Zm9vYmE=Zm9vYmFy"));
    free(printed);
}

int main(void) {
    RUN(checksums_match_their_definitions);
    RUN(runs_shrink_and_noise_hardly_grows);
    RUN(repeats_are_found_to_the_edge_of_the_window);
    RUN(lopsided_counts_keep_codes_short_enough);
    RUN(a_cut_or_flipped_stream_is_refused_or_harmless);
    RUN(colour_steps_look_equal_and_grow_lighter);
    RUN(ticks_are_round_and_tell_their_values_at_any_scale);
    RUN(a_long_trace_keeps_its_ends_and_peaks_in_order);
    RUN(a_plot_is_small_finite_and_keeps_labels_as_text);
    RUN(markup_keeps_unicode_and_replaces_what_is_not);
    return check_status();
}

/* A case as people type it and editors save it gives the clean file's result. */
#include "support/sample_cases.h"
#include "support/sample_files.h"

static const char clean[] = "[domain]\nwidth = 2\nheight = 1\nperiodic_x = yes\n"
                            "[model]\nbeta = 0.001\nforce_x = -0.5\n[initial]\nphi = 1\n"
                            "[time]\nend = 3\nscheme = paper\n[probes]\nmid = 1, 0.5\n";

static text replaced(const char *from, const char *to) {
    text source = {0};
    const char *at = clean;
    for (const char *hit; (hit = strstr(at, from)); at = hit + strlen(from)) {
        text_add_bytes(&source, at, (size_t)(hit - at));
        text_add(&source, to);
    }
    CHECK(at != clean);
    text_add(&source, at);
    return source;
}

/* Frees `source`. */
static bool reads_as_clean(text source) {
    case_file *expected = good_case(clean, "");
    case_file *file = case_parse("a.ini", source.bytes, source.size, NULL, 0, &case_fault);
    bool same = file && strcmp(file->resolved, expected->resolved) == 0;
    if (!same) printf("  %s\n", file ? file->resolved : case_fault.message);
    case_free(file);
    case_free(expected);
    free(source.bytes);
    return same;
}

static void spellings_do_not_matter(void) {
    static const char *const changes[][2] = {
        {"[domain]", "\xEF\xBB\xBF[domain]"},
        {"[model]", "\xEF\xBB\xBF  [ Model ]"},
        {"[domain]", "# 5 \xB5m, caf\xE9\n; \x93quoted\x94\n\n[DOMAIN]"},
        {"\n", "\r\n"},
        {"\n", "\r"},
        {"\n", " \t\n\n  "},
        {"\n", " # a comment = 3; it's \"here\"\n"},
        {"\n", " ; K = 0.3\n"},
        {"\n", ";note\n"},
        {"0.5\n", "0.5#\n"},
        {"1, 0.5\n", "1, 0.5"},
        {"1, 0.5\n", "1, 0.5\n\x1A"},
        {"1, 0.5", "(1, 0.5)"},
        {"1, 0.5", "[1, 0.5]"},
        {" = ", "\t=\t"},
        {" = ", ": "},
        {" = ", " := "},
        {" = ", "\xC2\xA0=\xC2\xA0"},
        {" = ", "\xEF\xBC\x9D"},
        {"width", "WIDTH"},
        {"width", "\"width\""},
        {"periodic_x", "Periodic-X"},
        {"yes", "TRUE"},
        {"yes", "On"},
        {"yes", "1"},
        {"paper", "'Paper'"},
        {"paper", "\xE2\x80\x9Cpaper\xE2\x80\x9D"},
        {"paper", "\x93paper\x94"},
        {"0.001", "\"0.001\" # quoted"},
        {"0.001", "1E-3"},
        {"0.001", "1d-3"},
        {"0.001", "+.001"},
        {"0.001", "1 / \\ # joined\n  1000"},
        {"-0.5", "\xE2\x88\x92.5"},
        {"-0.5", "\x96.5"},
        {"height = 1\n", "[time]\n[domain]\nheight = 1\n"},
    };
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
        if (!CHECK(reads_as_clean(replaced(changes[i][0], changes[i][1]))))
            printf("  with %s\n", changes[i][1]);
}

static void wide_encodings_are_read_with_or_without_a_mark(void) {
    for (int form = 0; form < 8; form++) {
        int width = form & 1 ? 4 : 2;
        bool big_endian = form & 2;
        text source = {0};
        if (form & 4) sample_integer(&source, 0xFEFF, width, big_endian);
        for (const char *c = clean; *c; c++)
            sample_integer(&source, *c == '-' ? 0x2212 : (uint64_t)*c, width, big_endian);
        CHECK(reads_as_clean(source));
    }
}

static void names_keep_their_letters(void) {
    case_file *file = good_case(SMALLEST_CASE "[define]\n\xCE\xB4 = 0.5\n[probes]\n"
                                              "caf\xE9 = 1, \xCE\xB4\n",
                                "");
    CHECK(strcmp(file->probes[0].name, "caf\xC3\xA9") == 0 && file->probes[0].y == 0.5);
    case_free(file);
}

static void lines_are_counted_through_any_ending(void) {
    CHECK(case_is_refused("[domain]\r\n\rwidth = \\\r\n 1\nwat = 1", "", 5, "'wat'"));
    CHECK(case_is_refused("[domain]\nPK\3\4", "", 2, "not plain text"));
}

int main(void) {
    RUN(spellings_do_not_matter);
    RUN(wide_encodings_are_read_with_or_without_a_mark);
    RUN(names_keep_their_letters);
    RUN(lines_are_counted_through_any_ending);
    return check_status();
}

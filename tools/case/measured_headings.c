/* The quantity that a heading names. */
#include "case/measured_columns.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name, *unit;
} quantities[] = {[MEASURED_RELATIVE_VOLUME] = {"relative_volume", ""},
                  [MEASURED_VOLUME] = {"volume", "µm³"},
                  [MEASURED_RADIUS] = {"radius", "µm"},
                  [MEASURED_DIAMETER] = {"diameter", "µm"},
                  [MEASURED_AREA] = {"area", "µm²"},
                  [MEASURED_RELATIVE_RADIUS] = {"relative_radius", ""},
                  [MEASURED_RELATIVE_AREA] = {"relative_area", ""},
                  [MEASURED_SIGNAL] = {"signal", ""},
                  [MEASURED_INVERSE_SIGNAL] = {"inverse_signal", ""}};

const char *measured_name(measured_quantity quantity) { return quantities[quantity].name; }
const char *measured_unit(measured_quantity quantity) { return quantities[quantity].unit; }

/* A symbol counts only as the first word, or in a ratio. */
static const struct {
    const char *words, *symbols;
    measured_quantity absolute, relative;
} families[] = {{"volume volumes vol volumen", "v vt", MEASURED_VOLUME, MEASURED_RELATIVE_VOLUME},
                {"radius radii", "r", MEASURED_RADIUS, MEASURED_RELATIVE_RADIUS},
                {"diameter diam dia durchmesser", "d", MEASURED_DIAMETER, MEASURED_RELATIVE_RADIUS},
                {"area areas csa", "", MEASURED_AREA, MEASURED_RELATIVE_AREA}};

#define RELATIVE_WORDS                                                                             \
    "relative rel relatives normalized normalised norm ratio fraction fractional fold % percent "  \
    "pct vv0 vrel vnorm"
#define START_SYMBOLS "v0 vo vi viso vinit vinitial a0 ao r0 ro d0"
/* With one of these, a heading names something other than the cell's size at that time. */
#define OTHER_WORDS                                                                                \
    "change delta dv difference loss gain increase decrease rate surface min max minimum maximum " \
    "inactive bath water nucleus nuclear log ln inverse fit fitted predicted residual final"

/* "volume2" is a volume, but "V0" is none. */
static bool has_stem(const heading *words, int index, const char *list) {
    const char *word = words->word[index].text;
    size_t stem = strcspn(word, "0123456789");
    return word[stem] != '0' && text_is_listed(word, stem, list);
}

bool measured_is_deviation(const char *typed) {
    heading words;
    heading_split(&words, typed);
    for (int i = 0; i < words.count; i++)
        if (has_stem(&words, i,
                     "sd std stdev stddev sem se stderr sigma err error deviation uncertainty"))
            return !heading_word_is(&words, 0, "t " HEADING_TIME_WORDS);
    return false;
}

/* Whether a later word names the value at the start, as in "V/V0" and "volume over initial". */
static bool is_over_start(const heading *words) {
    for (int i = 1; i < words->count; i++) {
        bool divides = words->word[i].after_slash || heading_word_is(words, i - 1, "of over to");
        if (heading_word_is(words, i, START_SYMBOLS) ||
            (divides && heading_word_is(words, i, "v vol volume initial isotonic control")))
            return true;
    }
    return false;
}

static bool names_something_else(const heading *words, bool over_start) {
    if (words->count > 1 && (words->word[0].number == 1 && words->word[1].after_slash)) return true;
    return heading_has(words, OTHER_WORDS) || heading_word_is(words, 0, START_SYMBOLS) ||
           (!over_start && heading_has(words, "initial"));
}

measured_quantity measured_quantity_in(const char *typed) {
    heading words;
    heading_split(&words, typed);
    if (heading_has(&words, "signal"))
        return heading_has(&words, "inverse") ? MEASURED_INVERSE_SIGNAL : MEASURED_SIGNAL;
    bool over_start = is_over_start(&words),
         relative = over_start || heading_has(&words, RELATIVE_WORDS);
    if (names_something_else(&words, over_start)) return MEASURED_NOTHING;
    for (int by_symbol = 0; by_symbol < 2; by_symbol++)
        for (size_t k = 0; k < sizeof families / sizeof *families; k++)
            for (int i = 0; i < words.count && (!by_symbol || relative || i == 0); i++)
                if (has_stem(&words, i, by_symbol ? families[k].symbols : families[k].words))
                    return relative ? families[k].relative : families[k].absolute;
    if (heading_word_is(&words, 0, "a") && over_start) return MEASURED_RELATIVE_AREA;
    bool is_bare = words.count == 1 || (words.count == 2 && !isnan(words.word[1].number));
    return is_bare && heading_word_is(&words, 0, "fraction vv0 vrel vnorm")
               ? MEASURED_RELATIVE_VOLUME
               : MEASURED_NOTHING;
}

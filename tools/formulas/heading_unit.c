/* Finds the unit among a heading's words. What stands where a unit would, and is neither a unit nor
 * a plain label, counts as a unit that is not known. */
#include "formulas/heading.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_UNIT_WORDS = 4 };

static const char labels[] =
    "t a b n of the in at to from since after start begin mixing exposure addition point points "
    "stamp timestamp clock date datetime unix epoch utc mean average avg median sd std stdev se "
    "sem error cell cells oocyte egg sample rep replicate run trial exp well roi no top bottom "
    "left "
    "right out inside outside bath medium buffer solution water h2o total measured raw corrected "
    "relative rel normalized normalised norm ratio fraction initial control isotonic iso v vol "
    "volume v0 vo vi viso vt vinit vinitial a0 ao r r0 ro d0 f f0 i i0 " HEADING_SALTS
    " " HEADING_TIME_WORDS;

/* "cell2" is a label as "cell" is. */
static bool is_label(const heading *words, int index) {
    const heading_word *word = &words->word[index];
    if (!isnan(word->number)) return true;
    return heading_word_is(words, index, labels) ||
           text_is_listed(word->text, strcspn(word->text, "0123456789"), labels);
}

/* Programs that tidy names make "u_m" of uM, and "p_l" of pL. */
static bool is_prefix(const heading_word *word, const heading_word *next) {
    return !next->after_slash && text_is_listed(word->text, strlen(word->text), "m u n p f") &&
           text_is_listed(next->text, strlen(next->text), "m l osm osmol mol");
}

/* R writes um^3 as "um.3", but in "radius_um_2" the 2 numbers a cell. */
static bool spell(char *spelling, size_t room, const heading_word *word, int count,
                  unit_dimension wanted) {
    size_t size = 0;
    for (int i = 0; i < count && size < room; i++) {
        bool is_power = !isnan(word[i].number);
        if (word[i].in_brackets != word->in_brackets || (is_power && wanted == UNIT_LENGTH))
            return false;
        size += (size_t)snprintf(spelling + size, room - size, "%s%s",
                                 i && !is_power && !is_prefix(&word[i - 1], &word[i]) ? "/" : "",
                                 word[i].text);
    }
    return size < room;
}

/* How many words from `first` on make a unit; the most that do. */
static int match_unit(const heading *words, int first, unit_dimension wanted, unit *found) {
    char spelling[MOST_UNIT_WORDS * HEADING_WORD_SIZE];
    for (int count = MOST_UNIT_WORDS; count > 0; count--)
        if (first + count <= words->count &&
            spell(spelling, sizeof spelling, &words->word[first], count, wanted) &&
            unit_find(spelling, wanted, found))
            return count;
    return 0;
}

static bool is_announced(const heading *words, int index) {
    return words->word[index].after_slash || heading_word_is(words, index - 1, "in");
}

/* Outside brackets a word may only look like a unit: "volume_min", "bath_C", "V_1M". */
static bool is_meant_as_unit(const heading *words, const heading_unit *match,
                             unit_dimension wanted) {
    const heading_word *word = &words->word[match->first];
    unit_dimension dimension = match->unit.dimension;
    if (word->in_brackets || is_announced(words, match->first)) return true;
    if (word->after_digit || (dimension == UNIT_TIME && wanted != UNIT_TIME)) return false;
    if (word->text[1] || match->count > 1 || *word->text == '%') return true;
    if (match->first == 0)
        return words->count == 1 && dimension == wanted && strchr("shM", *word->text);
    if (wanted == UNIT_CONCENTRATION && *word->text == 'g') return true;
    return dimension == wanted && wanted != UNIT_LENGTH && wanted != UNIT_VOLUME;
}

/* Quotes the words from `first` to `last`, with the rest of their brackets. */
static heading_unit quoted(const heading *words, heading_unit found, int first, int last) {
    const heading_word *word = words->word;
    while (first > 0 && word[first].in_brackets && word[first - 1].in_brackets) first--;
    while (last + 1 < words->count && word[last].in_brackets && word[last + 1].in_brackets) last++;
    const char *start = words->typed + word[first].start, *end = words->typed + word[last].end;
    if (*end == ')' && memchr(start, '(', (size_t)(end - start))) end++;
    snprintf(found.typed, sizeof found.typed, "%.*s", text_excerpt(start, (size_t)(end - start)),
             start);
    found.is_given = true;
    return found;
}

static heading_unit unknown(const heading *words, int first, int last) {
    return quoted(words,
                  (heading_unit){.unit = {.dimension = UNIT_FOREIGN, .size = 1},
                                 .first = first,
                                 .count = last - first + 1},
                  first, last);
}

/* A number before a unit in brackets is its factor. After a slash, the unit is an inverse one. */
static heading_unit with_factor(const heading *words, heading_unit found) {
    const heading_word *word = &words->word[found.first];
    int last = found.first + found.count - 1;
    if (found.first == 0 || !word->in_brackets || !word[-1].in_brackets || isnan(word[-1].number))
        return word->after_slash && (found.first == 0 || word->in_brackets > word[-1].in_brackets)
                   ? unknown(words, found.first, last)
                   : quoted(words, found, found.first, last);
    found.unit.size *= word[-1].number;
    found.first--, found.count++;
    bool is_sound = !word->after_slash && found.unit.size > 0 && isfinite(found.unit.size);
    return is_sound ? quoted(words, found, found.first, last) : unknown(words, found.first, last);
}

/* The unit in the brackets, or outside them. Two make one that is not known, such as mM/min. */
static heading_unit find_among(const heading *words, bool in_brackets, unit_dimension wanted) {
    heading_unit found = {.unit = {.dimension = UNIT_SHARE, .size = 1}};
    for (int i = 0; i < words->count; i++) {
        heading_unit match = {.first = i};
        if (words->word[i].in_brackets != in_brackets) continue;
        match.count = match_unit(words, i, wanted, &match.unit);
        if (!match.count || !is_meant_as_unit(words, &match, wanted)) continue;
        if (found.is_given) return unknown(words, found.first, i + match.count - 1);
        found = with_factor(words, match);
        i += match.count - 1;
    }
    return found;
}

/* In the heading of a time, any word after the first may be meant as its unit. */
static bool may_be_unknown_unit(const heading *words, int index, const heading_unit *found,
                                unit_dimension wanted) {
    const heading_word *word = &words->word[index];
    bool is_own = index >= found->first && index < found->first + found->count;
    if (word->is_unclear) return !is_own || isnan(word->number);
    if (is_own || is_label(words, index)) return false;
    if (word->in_brackets) return true;
    if (found->is_given) return word->after_slash && index == found->first + found->count;
    return is_announced(words, index) || (wanted == UNIT_TIME && index > 0);
}

heading_unit heading_find_unit(const heading *words, unit_dimension wanted) {
    heading_unit found = find_among(words, true, wanted);
    if (!found.is_given) found = find_among(words, false, wanted);
    for (int i = 0; i < words->count && found.unit.dimension != UNIT_FOREIGN; i++)
        if (may_be_unknown_unit(words, i, &found, wanted))
            return unknown(words, found.is_given && found.first < i ? found.first : i, i);
    return found;
}

heading_unit heading_parse_unit(const char *typed, unit_dimension wanted) {
    char bracketed[HEADING_UNIT_SIZE + 2];
    heading words;
    snprintf(bracketed, sizeof bracketed, "(%s)", typed);
    heading_split(&words, bracketed);
    return heading_find_unit(&words, wanted);
}

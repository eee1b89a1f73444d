/* Cuts a heading into words. */
#include "formulas/heading.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PLAIN_SIZE = 512, LONGEST_SPELLING = 16 };

/* A heading with its signs spelt in ASCII, and for each byte where it came from. */
typedef struct plain_heading {
    char text[PLAIN_SIZE];
    int origin[PLAIN_SIZE];
} plain_heading;

/* R writes "x (%)" as "x....". The Greek mu and the micro sign look alike. */
static const char *const spellings[][2] = {
    {"\xC2\xB5", "u"}, {"\xCE\xBC", "u"},   {"⁻", "^-"},      {"⁰", "^0"},   {"¹", "^1"},
    {"²", "^2"},       {"³", "^3"},         {"⁴", "^4"},      {"⁵", "^5"},   {"⁶", "^6"},
    {"⁷", "^7"},       {"⁸", "^8"},         {"⁹", "^9"},      {"**", "^"},   {"₀", "0"},
    {"₂", "2"},        {"₃", "3"},          {"₄", "4"},       {"ₜ", ""},     {"°", " deg "},
    {"º", " deg "},    {"˚", " deg "},      {"℃", " degC"},   {"·", " "},    {"⋅", " "},
    {"×", " x"},       {"Δ", " delta "},    {"∆", " delta "}, {"±", " sd "}, {"+/-", " sd "},
    {"σ", " sd "},     {"‰", " permille "}, {"(t)", ""},      {"(0)", "0"},  {"(t=0)", "0"},
    {"....", "(%)"}};

static void make_plain(plain_heading *to, const char *typed) {
    int size = 0, at = 0;
    while (typed[at] && size < PLAIN_SIZE - LONGEST_SPELLING) {
        char same[] = {typed[at], '\0'};
        const char *from = same, *spelt = same;
        for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
            if (typed[at] == *spellings[i][0] &&
                strncmp(typed + at, spellings[i][0], strlen(spellings[i][0])) == 0)
                from = spellings[i][0], spelt = spellings[i][1];
        bool goes_on = *spelt == '^' && size >= 2 && to->text[size - 2] == '^'; /* as in 10⁻⁶ */
        for (spelt += goes_on; *spelt; to->origin[size++] = at) to->text[size] = *spelt++;
        at += (int)strlen(from);
    }
    to->text[size] = '\0';
    to->origin[size] = at;
}

typedef struct scanner {
    const char *start, *at;
    int depth; /* of brackets */
    bool after_slash, is_unclear;
} scanner;

static bool is_letter(char c) { return text_is_letter(c) || (unsigned char)c >= 0x80; }
static bool is_small(char c) { return c >= 'a' && c <= 'z'; }

/* "tmin" and "timesec" are two words each. Returns the length of the first, or 0. */
static size_t time_prefix(const char *word) {
    char rest[HEADING_WORD_SIZE];
    size_t length = 0, prefix = 1;
    unit found;
    while (is_letter(word[length])) length++;
    if (length > 4 && text_is_listed(word, 4, "time")) prefix = 4;
    if (text_lower(*word) != 't' || length < prefix + 2) return 0;
    snprintf(rest, sizeof rest, "%.*s", (int)(length - prefix), word + prefix);
    return unit_find(rest, UNIT_TIME, &found) && found.dimension == UNIT_TIME ? prefix : 0;
}

/* A capital after three small letters starts a word, as in "glycolM" but not in "mOsm" or "NaCl".
 * In "ureamM" nothing tells whose the m is. */
static size_t word_length(scanner *in) {
    const char *word = in->at;
    size_t length = time_prefix(word), small = 0;
    if (length) return length;
    for (; is_letter(word[length]) || text_is_digit(word[length]); length++) {
        char letter = word[length];
        if (letter >= 'A' && letter <= 'Z' && length >= 3 && small >= 2) {
            in->is_unclear =
                strchr("munpf", word[length - 1]) && strchr("MLO", letter) &&
                (letter == 'O' ? word[length + 1] == 's' : !is_small(word[length + 1]));
            break;
        }
        small = is_small(letter) ? small + 1 : 0;
    }
    return length;
}

/* Takes a word with its power: "um^3" gives um3, and "L^-1" an L after a slash. */
static void take_word(scanner *in, heading_word *word) {
    size_t length = *in->at == '%' ? 1 : word_length(in);
    const char *after = in->at + length, *power = after + (*after == '^');
    bool inverse = *power == '-' && (power > after || in->depth > 0);
    power += inverse;
    bool has_power = power > after && *power >= '1' && *power <= '3';
    snprintf(word->text, sizeof word->text, "%.*s%.*s", (int)length, in->at,
             has_power && *power != '1', power);
    word->after_slash |= has_power && inverse;
    in->at = has_power ? power + 1 : after;
}

/* In brackets a number may be a factor, such as 0.5, 1e3 or x10^-6. */
static void take_number(scanner *in, heading_word *word) {
    const char *digits = in->at + (*in->at == 'x');
    char *end = NULL;
    word->number = strtod(digits, &end);
    if (in->depth == 0) end -= (size_t)(end - digits) - strspn(digits, "0123456789");
    end -= end[-1] == '.';
    bool has_power = *end == '^' || (word->number == 10 && *end == '-' && in->depth > 0);
    if (has_power) word->number = pow(word->number, strtod(end + (*end == '^'), &end));
    word->is_unclear = has_power || digits > in->at || (*end == 'e' && text_is_digit(end[1]));
    snprintf(word->text, sizeof word->text, "%.*s", (int)(end - digits), digits);
    in->at = end;
}

/* Square brackets at the start hold a name, as in "[NaCl]". R writes " (" as "..". */
static void pass_sign(scanner *in) {
    char sign = *in->at++;
    bool is_r_bracket = sign == '.' && *in->at == '.' && is_letter(in->at[1]);
    if (sign == '(' || (sign == '[' && in->at > in->start + 1) || is_r_bracket) in->depth++;
    if ((sign == ')' || sign == ']') && in->depth > 0) in->depth--;
    in->after_slash |= sign == '/';
}

void heading_split(heading *words, const char *typed) {
    plain_heading plain;
    make_plain(&plain, typed);
    words->typed = typed;
    words->count = 0;
    for (scanner in = {.start = plain.text, .at = plain.text};
         *in.at && words->count < HEADING_MOST_WORDS;) {
        if (!is_letter(*in.at) && !text_is_digit(*in.at) && *in.at != '%') {
            pass_sign(&in);
            continue;
        }
        heading_word *word = &words->word[words->count++];
        *word = (heading_word){.start = plain.origin[in.at - in.start],
                               .number = NAN,
                               .in_brackets = in.depth > 0,
                               .after_slash = in.after_slash,
                               .after_digit = in.at > in.start && text_is_digit(in.at[-1]),
                               .is_unclear = in.is_unclear};
        in.after_slash = in.is_unclear = false;
        (text_is_digit(*in.at) || strncmp(in.at, "x10", 3) == 0 ? take_number : take_word)(&in,
                                                                                           word);
        word->end = plain.origin[in.at - in.start];
        if (text_same(word->text, "per")) words->count--, in.after_slash = true;
    }
}

bool heading_word_is(const heading *words, int index, const char *list) {
    if (index < 0 || index >= words->count) return false;
    return text_is_listed(words->word[index].text, strlen(words->word[index].text), list);
}

bool heading_has(const heading *words, const char *list) {
    for (int i = 0; i < words->count; i++)
        if (heading_word_is(words, i, list)) return true;
    return false;
}

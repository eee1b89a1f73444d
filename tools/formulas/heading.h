/* The words in a column's heading, and the unit among them, wherever it stands: "t (min)",
 * "time_min", "Time in min", "minutes" and R's "t..min." all have the unit min. */
#ifndef HEADING_H
#define HEADING_H

#include "formulas/unit_names.h"

enum { HEADING_MOST_WORDS = 32, HEADING_WORD_SIZE = 24, HEADING_UNIT_SIZE = 64 };

typedef struct heading_word {
    char text[HEADING_WORD_SIZE]; /* with u for the micro sign, and a power as a bare digit */
    int start, end;               /* in the heading as it was typed */
    double number;                /* NaN if it is no number */
    bool in_brackets, after_slash;
    bool after_digit; /* as the M of "1M" */
    bool is_unclear;  /* it is a factor with no unit, or a prefix may have been lost from it */
} heading_word;

typedef struct heading {
    const char *typed;
    int count;
    heading_word word[HEADING_MOST_WORDS];
} heading;

/* -- heading_words.c -- */
void heading_split(heading *words, const char *typed);
/* Lists are in lower case, with spaces between their words. */
bool heading_word_is(const heading *words, int index, const char *list); /* false past the end */
bool heading_has(const heading *words, const char *list);

/* -- heading_unit.c -- */
typedef struct heading_unit {
    bool is_given;
    unit unit;        /* UNIT_FOREIGN if it is not known; a share of size 1 if none is given */
    int first, count; /* its words */
    char typed[HEADING_UNIT_SIZE];
} heading_unit;

/* `wanted` settles what a short word means, such as the m of "glycol_m". */
heading_unit heading_find_unit(const heading *words, unit_dimension wanted);
/* The unit that a text such as "µm/s" or "10 s" names. */
heading_unit heading_parse_unit(const char *typed, unit_dimension wanted);

#define HEADING_TIME_WORDS "time times zeit temps tiempo tempo tijd elapsed timepoint"
#define HEADING_SALTS                                                                              \
    "nacl kcl licl cscl rbcl nh4cl cacl2 mgcl2 bacl2 mgso4 na2so4 k2so4 nahco3 khco3 nano3 kno3 "  \
    "nabr kbr nai nah2po4 na2hpo4 kh2po4 k2hpo4 salt saline pbs chloride sulfate sulphate nitrate"

#endif

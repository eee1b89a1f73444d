/* The units of keys, and of the user's own names. */
#ifndef CASE_KEY_UNITS_H
#define CASE_KEY_UNITS_H

#include "case/case.h"

enum { CASE_UNIT_SIZE = 64 };

typedef struct case_key_unit {
    char name[80];              /* "section.key", as the case spells it */
    char unit[CASE_UNIT_SIZE];  /* "" if it has none, or the case's formulas do not tell it */
    char shown[CASE_UNIT_SIZE]; /* the same, or what the comment on a define says */
    bool is_concentration;      /* or a concentration depends on it */
} case_key_unit;

/* Refuses a name that is no key. */
bool case_unit_named(const case_file *file, const char *name, case_key_unit *found, failure *why);

struct case_setting;
case_key_unit case_unit_of(const case_file *file, const struct case_setting *setting);

#endif

/* The life of a case: its stages in order, and its memory. */
#include "case/case.h"

#include "case/cells.h"
#include "case/fusion.h"
#include "case/groups.h"
#include "case/heritage.h"
#include "case/laws.h"
#include "case/messages.h"
#include "case/model.h"
#include "case/own.h"
#include "case/print.h"
#include "case/read.h"
#include "case/sizes.h"
#include "case/solute_names.h"
#include "case/sphere.h"
#include "case/split.h"
#include "case/start.h"
#include "case/survey.h"
#include "case/tables.h"
#include "case/thickness.h"
#include "case/units.h"
#include "case/values.h"
#include "case/words.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void set_defaults(case_state *c) {
    c->hook_times = CASE_ALL_TIMES;
    c->file.notes = "";
    c->file.output =
        (case_output){.checkpoint_seconds = 30, .report = 1, .png = 1, .animation = 1, .drops = 1};
}

static bool keep_path(case_state *c) {
    text copy = {0};
    text_add(&copy, c->file.path);
    if (!case_keep(c, &copy)) return false;
    c->file.path = copy.bytes;
    return true;
}

static case_file *refuse_file(const char *path, int cause, failure *why) {
    failure_set(why, cause == ENOMEM ? FAILURE_MEMORY : FAILURE_INPUT, "%s: cannot read it: %s",
                path, strerror(cause));
    return NULL;
}

/* A case's text, and what else decides its meaning. */
typedef struct request {
    const char *path;
    const void *bytes;
    size_t size;
    const char *const *overrides;
    int override_count;
    const case_file *followed;
    bool is_stored;
} request;

static case_state *give_up(case_state *c, failure *why) {
    case_report(c, why);
    case_free(&c->file);
    return NULL;
}

/* The stages up to the values of all settings. Frees the case on a failure. */
static case_state *read_case(const request *asked, double fitting_epsilon, failure *why) {
    case_state *c = calloc(1, sizeof *c);
    if (!c) return (case_state *)refuse_file(asked->path, ENOMEM, why);
    c->file.path = asked->path;
    c->followed = (const case_state *)asked->followed;
    c->is_stored = asked->is_stored;
    c->fitting_epsilon = fitting_epsilon;
    set_defaults(c);
    bool read = keep_path(c) &&
                case_read(c, asked->bytes, asked->size, asked->overrides, asked->override_count) &&
                case_inherit(c) && case_read_words(c) && case_check_solute_names(c) &&
                case_suit_keys_to_sphere(c) && case_choose_units(c) && case_supply_epsilon(c) &&
                case_read_values(c) && case_compile_laws(c) && case_describe_bending(c) &&
                case_choose_fusion(c) && case_read_files(c) && case_split_start(c);
    return read ? c : give_up(c, why);
}

static case_state *read_with_chosen_epsilon(const request *asked, case_state *trial, failure *why) {
    if (!case_measure_features(trial)) return give_up(trial, why);
    double fitting_epsilon = trial->fitting_epsilon;
    case_free(&trial->file);
    return read_case(asked, fitting_epsilon, why);
}

/* The stages from there to a resolved case. */
static bool complete(case_state *c) {
    region_map map;
    bool done = case_map_start(c, &map) && case_list_cells(c, &map) && case_describe(c) &&
                case_take_survey(c, &map) && case_list_groups(c) && case_print(c);
    regions_free(&map);
    return done;
}

static case_file *build(const request *asked, failure *why) {
    case_state *c = read_case(asked, 0, why);
    if (c && c->chooses_epsilon) c = read_with_chosen_epsilon(asked, c, why);
    if (c && c->chooses_epsilon && c->parts.touch && !c->initial[OSMO_PHI].is_mask)
        c = read_with_chosen_epsilon(asked, c, why);
    if (c && !complete(c)) c = give_up(c, why);
    return (case_file *)c;
}

static case_file *load(request asked, failure *why) {
    text bytes = {0};
    /* Of a file that is too large, enough was read for case_read() to refuse it. */
    bool read = text_read_file(&bytes, asked.path, CASE_MAX_BYTES) || errno == ERANGE;
    asked.bytes = bytes.bytes;
    asked.size = bytes.size;
    case_file *file = read ? build(&asked, why) : refuse_file(asked.path, errno, why);
    free(bytes.bytes);
    return file;
}

case_file *case_parse(const char *path, const void *bytes, size_t size,
                      const char *const *overrides, int override_count, failure *why) {
    return build(&(request){path, bytes, size, overrides, override_count, NULL, false}, why);
}

case_file *case_load(const char *path, const char *const *overrides, int override_count,
                     failure *why) {
    return load((request){path, NULL, 0, overrides, override_count, NULL, false}, why);
}

case_file *case_load_stored(const char *path, failure *why) {
    return load((request){.path = path, .is_stored = true}, why);
}

case_file *case_load_following(const case_file *stored, const char *path,
                               const char *const *overrides, int override_count, failure *why) {
    return load((request){path, NULL, 0, overrides, override_count, stored, false}, why);
}

void case_free(case_file *file) {
    case_state *c = (case_state *)file;
    if (!c) return;
    for (int i = 0; i < c->setting_count; i++) {
        case_kind kind = c->settings[i].key.kind;
        if (kind != CASE_FORMULA && kind != CASE_FIELD) continue;
        case_input *input = case_target(c, &c->settings[i]);
        free(input->formula.steps);
        free(input->grid.values);
    }
    for (int i = 0; i < CASE_PROPERTIES; i++) free(c->property[i].formula.steps);
    for (int i = 0; i < c->owned_count; i++) free(c->owned[i]);
    expression_close(&c->graph);
    measured_free(&file->measured);
    case_free_tables(c);
    mask_parts_free(&c->parts);
    free(c->cells);
    free(c->sections);
    free(c->workspace);
    free(c->drives);
    free(c->owned);
    free(c->warnings);
    free(c->probes);
    free(c->saved_state.bytes);
    free(c->index.slots);
    free(c->settings);
    free(c);
}

void *case_context(void *user) { return ((case_file *)user)->context; }

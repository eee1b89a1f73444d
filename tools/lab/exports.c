#include "lab/exports.h"

#include "lab/doubts.h"
#include "report/bodies.h"
#include "report/camera.h"
#include "report/colour.h"
#include "report/message_units.h"
#include "report/mirrors.h"
#include "results/ions.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

static live_run run;
static text answer;
static snapshot shot;

/* ==== JSON. A value ends in a comma, which closing its list or object takes back. ============= */

static void begin(void) {
    free(answer.bytes);
    answer = (text){0};
    text_add(&answer, "{");
}

static void add_name(const char *name) {
    if (name) text_printf(&answer, "\"%s\":", name);
}

static void open_with(const char *name, const char *bracket) {
    add_name(name);
    text_add(&answer, bracket);
}

static void close_with(const char *bracket) {
    if (answer.size > 0 && answer.bytes[answer.size - 1] == ',') answer.size--;
    text_printf(&answer, "%s,", bracket);
}

static const char *end(void) {
    close_with("}");
    if (answer.failed) return "{\"error\":\"out of memory\",\"line\":0}";
    answer.bytes[--answer.size] = '\0';
    return answer.bytes;
}

static void add_number(const char *name, double value) {
    add_name(name);
    if (isfinite(value))
        text_printf(&answer, "%.17g,", value);
    else
        text_add(&answer, "null,");
}

static void add_numbers(const char *name, const double *values, int count) {
    open_with(name, "[");
    for (int k = 0; k < count; k++) add_number(NULL, values[k]);
    close_with("]");
}

static void add_words(const char *name, const char *words) {
    open_with(name, "\"");
    for (const char *at = words; at && *at; at++)
        if ((unsigned char)*at < ' ' || *at == '"' || *at == '\\')
            text_printf(&answer, "\\u%04x", (unsigned)*at);
        else
            text_add_bytes(&answer, at, 1);
    text_add(&answer, "\",");
}

/* ==== Answers ================================================================================= */

static const char *refusal(const failure *why) {
    begin();
    add_words("error", why->message);
    add_number("line", why->line);
    return end();
}

static const char *breakdown(const failure *why) {
    text message = {0};
    message_add_with_units(&message, why->message, &run.file->units);
    begin();
    add_words("error", message.failed ? why->message : message.bytes);
    add_number("line", why->line);
    free(message.bytes);
    return end();
}

static void add_layers(const case_file *file) {
    layer layers[MOST_LAYERS];
    open_with("layers", "[");
    for (int k = 0, count = layers_of(file, layers); k < count; k++) {
        colour levels[COLOUR_LEVELS];
        colour_map(layers[k].colours, levels);
        open_with(NULL, "{");
        add_words("key", layers[k].key);
        add_words("title", layers[k].title);
        open_with("colours", "[");
        for (int level = 0; level < COLOUR_LEVELS; level++)
            for (int part = 0; part < 3; part++) add_number(NULL, levels[level].rgb[part]);
        close_with("]");
        close_with("}");
    }
    close_with("]");
}

static void add_units(const case_units *units) {
    open_with("units", "{");
    add_words("length", units->length);
    add_words("time", units->time);
    add_words("speed", units->speed);
    add_words("volume", units->volume);
    add_words("concentration", units->concentration);
    add_words("tension", units->tension);
    close_with("}");
}

static const char *setup(void) {
    const case_file *file = run.file;
    const osmo_desc *desc = &file->desc;
    bool cuts[4] = {false};
    int unfold[2];
    char name[LABEL_SIZE];
    mirrors_note_cuts(cuts, desc, &run.drops);
    mirrors_unfold(unfold, file, cuts, &WINDOW_WHOLE);
    begin();
    add_number("end", file->end);
    add_number("epsilon", desc->epsilon);
    add_number("solutes", desc->solutes);
    add_number("bends", case_bends(file));
    add_number("geometry", desc->geometry);
    add_numbers("size", (double[]){desc->width, desc->height}, 2);
    add_numbers("unfold", (double[]){unfold[0], unfold[1]}, 2);
    add_words("picture", file->output.picture);
    open_with("names", "[");
    for (int s = 0; s < desc->solutes; s++) add_words(NULL, label_of_solute(name, file, s));
    close_with("]");
    add_numbers("charges", desc->charge, desc->solutes);
    add_units(&file->units);
    add_layers(file);
    return end();
}

static void add_cell(const char *name, const whole_cell *cell) {
    open_with(name, "{");
    add_number("volume", cell->volume);
    if (cell->count > 0) {
        add_number("radius", cell->radius);
        add_number("tension", cell->tension);
        add_number("reducedVolume", cell->reduced_volume);
    }
    add_numbers("inside", cell->concentration, cell->count > 0 ? run.file->desc.solutes : 0);
    close_with("}");
}

/* Drops that may fuse are counted from the bottom up, and have no names. */
static void add_drop(const drop *one) {
    open_with(NULL, "{");
    add_number("volume", one->copies * one->volume);
    add_number("deformation", one->deformation);
    close_with("}");
}

static void add_body(long index) {
    char name[LABEL_SIZE];
    bool is_lumen = osmo_cell(run.sim, index, "lumen") > 0;
    int number = (int)osmo_cell(run.sim, index, "number");
    open_with(NULL, "{");
    add_words("words", label_of_body(name, run.file, number, is_lumen));
    add_number("x", osmo_cell(run.sim, index, "x"));
    add_number("y", osmo_cell(run.sim, index, "y"));
    add_number("share", osmo_cell(run.sim, index, "relative_volume"));
    close_with("}");
}

static void add_each(void) {
    bool has_bodies = run.file->desc.most_cells > 0;
    long count =
        has_bodies ? (long)(osmo_measure(run.sim, "cells") + osmo_measure(run.sim, "lumens")) : 0;
    open_with("drops", "[");
    for (size_t k = 0; run.drops.count <= BODIES_APART && k < run.drops.count; k++)
        add_drop(&run.drops.drops[k]);
    close_with("]");
    open_with("bodies", "[");
    for (long k = 0; count > 1 && count <= BODIES_APART && k < count; k++) add_body(k);
    close_with("]");
}

/* Of the first cell, against the mean of all the water outside, as in the report. */
static void add_voltages(double t) {
    const osmo_desc *desc = &run.file->desc;
    osmo_diagnostics now = osmo_diagnose(run.sim);
    whole_cell first = whole_cell_of(desc, &(drop_list){run.drops.drops, run.drops.count > 0});
    add_number("voltage", osmo_cell(run.sim, 0, "voltage"));
    open_with("nernst", "[");
    for (int s = 0; s < desc->solutes; s++)
        add_number(NULL, ions_nernst(desc, s, first.concentration[s],
                                     now.mass_out[s] / (box_volume(desc) - now.volume), t));
    close_with("]");
}

const char *lab_measure(void) {
    const osmo_desc *desc = &run.file->desc;
    double t = osmo_statistics(run.sim).t, baths[OSMO_MAX_SOLUTES];
    whole_cell whole = whole_cell_of(desc, &run.drops);
    for (int s = 0; s < desc->solutes; s++) baths[s] = stirred_bath(desc, s, t);
    begin();
    add_number("t", t);
    add_number("count", (double)run.drops.count);
    add_numbers("baths", baths, desc->solutes);
    add_cell("whole", &whole);
    add_each();
    if (case_has_charge(desc)) add_voltages(t);
    if (run.has_model) {
        whole_cell stirred = stirred_measure(&run.model);
        add_cell("model", &stirred);
    }
    return end();
}

const char *lab_picture(int index) {
    failure why;
    layer layers[MOST_LAYERS];
    int count = layers_of(run.file, layers);
    snapshot_free(&shot);
    if (!camera_take(&shot, run.sim, run.file, &WINDOW_WHOLE,
                     &layers[index >= 0 && index < count ? index : 0], 1, &why))
        return refusal(&why);
    begin();
    snapshot_describe(&answer, &shot.head);
    text_add(&answer, ",");
    add_number("address", (double)(uintptr_t)shot.body);
    add_number("size", (double)snapshot_body_size(&shot.head));
    add_words("warnings", run.warnings.bytes);
    free(run.warnings.bytes);
    run.warnings = (text){0};
    return end();
}

/* ==== Requests ================================================================================ */

const char *lab_check(const char *name, const char *source, double t_end) {
    failure why;
    case_file *file = live_read(name, source, &why);
    if (!file) return refusal(&why);
    begin();
    add_number("stop", case_next_stop(file, 0, t_end));
    case_free(file);
    return end();
}

const char *lab_start(const char *name, const char *source) {
    failure why;
    case_file *file = live_read(name, source, &why);
    return file && live_start(&run, file, &why) && doubts_look(&run, &why) ? setup()
                                                                           : refusal(&why);
}

const char *lab_change(const char *name, const char *source) {
    failure why;
    case_file *file = live_read(name, source, &why);
    return file && live_change(&run, file, &why) ? "{}" : refusal(&why);
}

const char *lab_step(double t_end) {
    failure why;
    return live_step(&run, t_end, &why) && doubts_look(&run, &why) ? lab_measure()
                                                                   : breakdown(&why);
}

const char *lab_add(int solute, double x, double y, double width, double height) {
    failure why;
    live_dose dose = {solute, x, y, width, height};
    return live_add(&run, &dose, &why) ? lab_measure() : refusal(&why);
}

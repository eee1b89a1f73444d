#include "case/units.h"

#include "formulas/constants.h"
#include "case/keys.h"
#include "case/messages.h"
#include "case/settings.h"

#define MICRON "\xC2\xB5m"

static void label(case_units *units, bool round) {
    *units = (case_units){.real = 1,
                          .length = MICRON,
                          .time = "s",
                          .speed = MICRON "/s",
                          .concentration = "mOsm",
                          .pressure = "Pa",
                          .chemical_potential = "1/" MICRON,
                          .tension = "mN/m",
                          .volume = round ? MICRON "\xC2\xB3" : MICRON "\xC2\xB2",
                          .area = round ? MICRON "\xC2\xB2" : MICRON,
                          .amount = round ? "amol" : "amol/" MICRON,
                          .energy = round ? "aJ" : "aJ/" MICRON};
}

static bool check_one_of(case_state *c, const char *section, const char *lp, const char *pf) {
    const case_setting *second = case_find(c, section, pf);
    return !second->value || !case_find(c, section, lp)->value ||
           CASE_REFUSE(c, second, "%s is another way to give %s, so give only one of the two", pf,
                       lp);
}

bool case_choose_units(case_state *c) {
    for (int i = 0; i < c->setting_count; i++) {
        const case_setting *setting = &c->settings[i];
        if (!setting->value || case_key_applies(c, &setting->key)) continue;
        return CASE_REFUSE(c, setting, "%s",
                           c->file.units.real
                               ? "units = real takes tension, lp, temperature and density instead"
                               : "this key needs units = real in [model]");
    }
    if (!c->file.units.real) {
        c->file.units = (case_units){0, "", "", "", "", "", "", "", "", "", "", ""};
        return true;
    }
    label(&c->file.units, c->file.desc.geometry != OSMO_PLANAR);
    case_find(c, "model", "mobility")->key.flags |= CASE_CHOSEN;
    for (int i = 0; i < c->section_count; i++)
        if (!check_one_of(c, c->sections[i].title, "lp", "pf")) return false;
    return check_one_of(c, "model", "lp", "pf") &&
           check_one_of(c, "model", "contact_lp", "contact_pf");
}

double case_bending_modulus(const case_file *file) {
    return file->desc.bending * (file->units.real ? BOLTZMANN * file->desc.temperature : 1);
}

static osmo_desc plain_membrane(int units, int area) {
    osmo_desc plain;
    osmo_init(&plain, units);
    plain.width = plain.height = plain.tension = plain.lp = 1;
    plain.area = area;
    (void)osmo_resolve(&plain, NULL);
    return plain;
}

double case_water_permeability(const case_state *c, double value) {
    if (!c->file.units.real) return value;
    return value * plain_membrane(OSMO_UNITS_REAL, OSMO_AREA_FREE).permeability;
}

double case_usual_bending(const case_state *c) {
    return plain_membrane(c->file.desc.units, OSMO_AREA_FIXED).bending;
}

#include "case/units.h"

#include "base/constants.h"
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
                          .potential = "1/" MICRON,
                          .tension = "mN/m",
                          .volume = round ? MICRON "\xC2\xB3" : MICRON "\xC2\xB2",
                          .area = round ? MICRON "\xC2\xB2" : MICRON,
                          .amount = round ? "amol" : "amol/" MICRON,
                          .energy = round ? "aJ" : "aJ/" MICRON};
}

bool case_choose_units(case_state *c) {
    for (int i = 0; i < case_key_count; i++) {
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
    const case_setting *pf = case_find(c, "model", "pf");
    return !pf->value || !case_find(c, "model", "lp")->value ||
           CASE_REFUSE(c, pf, "pf is another way to give lp, so give only one of the two");
}

double case_bending_modulus(const case_file *file) {
    return file->desc.bending * (file->units.real ? BOLTZMANN * file->desc.temperature : 1);
}

double case_water_permeability(const case_state *c, double value) {
    if (!c->file.units.real) return value;
    osmo_desc plain;
    osmo_init(&plain, OSMO_UNITS_REAL);
    plain.width = plain.height = plain.tension = plain.lp = 1;
    return osmo_resolve(&plain, NULL) == OSMO_OK ? value * plain.permeability : NAN;
}

/* The classical Runge-Kutta rule, for the references that are ordinary differential equations. */
#include "validate.h"

static void take_step(const ode *system, double *y, double dt) {
    static const double reach[] = {0, 0.5, 0.5, 1}, weight[] = {1 / 6., 1 / 3., 1 / 3., 1 / 6.};
    double stage[ODE_MOST], rates[ODE_MOST] = {0}, mean[ODE_MOST] = {0};
    for (int k = 0; k < 4; k++) {
        for (int i = 0; i < system->count; i++) stage[i] = y[i] + reach[k] * dt * rates[i];
        system->rates(system->user, stage, rates);
        for (int i = 0; i < system->count; i++) mean[i] += weight[k] * rates[i];
    }
    for (int i = 0; i < system->count; i++) y[i] += dt * mean[i];
}

void ode_advance(const ode *system, double *y, double time, int steps) {
    if (system->count > ODE_MOST) abandon("too many equations");
    for (int step = 0; step < steps; step++) take_step(system, y, time / steps);
}

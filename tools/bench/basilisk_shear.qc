/* examples/strong_shear.ini for Basilisk: volume of fluid, with curvature from height functions.
 * qcc compiles this. Its arguments are the cells along a side and the solvers' tolerance.
 * It prints the CPU time and the drop's deformation at t = 2, 4, 6 and 8. */
#include "grid/multigrid.h"
#include "navier-stokes/centered.h"
#include "vof.h"
#include "tension.h"
#include <time.h>

#define HALF_SIDE 3.2

/* Both fluids have density and viscosity 1, so no property needs to follow the drop. */
scalar inside[], *interfaces = {inside};

u.t[top] = dirichlet(1);
u.t[bottom] = dirichlet(-1);

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    N = atoi(argv[1]);
    TOLERANCE = atof(argv[2]);
    L0 = 2 * HALF_SIDE;
    X0 = Y0 = -HALF_SIDE;
    periodic(left);
    mu = unityf;
    inside.sigma = sqrt(8) / 3; /* the tension of osmo's profile at capillary = 1 */
    printf("t,seconds,deformation\n");
    run();
}

event init(i = 0) {
    fraction(inside, 1 - hypot(x, y));
    foreach () u.x[] = y / HALF_SIDE;
}

/* (long - short) / (long + short) of the ellipse of inertia. By symmetry its centre is at 0. */
event measure(t = {2, 4, 6, 8}) {
    double moment = 0, stretch = 0, tilt = 0;
    foreach (serial) {
        moment += inside[] * (x * x + y * y);
        stretch += inside[] * (x * x - y * y);
        tilt += inside[] * 2 * x * y;
    }
    double spread = hypot(stretch, tilt) / moment, aspect = sqrt((1 + spread) / (1 - spread));
    printf("%g,%.4f,%.6f\n", t, (double)clock() / CLOCKS_PER_SEC, (aspect - 1) / (aspect + 1));
}

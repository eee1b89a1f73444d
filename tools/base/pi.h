/* ISO C has no pi. */
#ifndef PI_H
#define PI_H

#define PI 3.14159265358979323846

#endif

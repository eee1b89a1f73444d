#include "formulas/variables.h"

variable variable_at(int term) {
    const int normal = EXPRESSION_USES_PLACE | EXPRESSION_USES_NORMAL;
    const interval any = INTERVAL_WHOLE_LINE, positive = {0, INFINITY};
    switch (term) {
    case EXPRESSION_X: return (variable){"x", EXPRESSION_USES_PLACE, 0, any};
    case EXPRESSION_Y: return (variable){"y", EXPRESSION_USES_PLACE, 0, any};
    case EXPRESSION_T: return (variable){"t", EXPRESSION_USES_TIME, 0, any};
    case EXPRESSION_NORMAL_X: return (variable){"normal_x", normal, 0, {-1, 1}};
    case EXPRESSION_NORMAL_Y: return (variable){"normal_y", normal, 0, {-1, 1}};
    case EXPRESSION_VOLTAGE: return (variable){"voltage", EXPRESSION_USES_MEMBRANE, 0, any};
    case EXPRESSION_FACES_LUMEN:
        return (variable){"faces_lumen", EXPRESSION_USES_MEMBRANE, 0, {0, 1}};
    case EXPRESSION_MEMBRANE_TENSION:
        return (variable){"membrane_tension", EXPRESSION_USES_TENSION, 0, any};
    case EXPRESSION_RELATIVE_VOLUME:
        return (variable){"relative_volume", EXPRESSION_USES_SIZE, 1, positive};
    case EXPRESSION_RELATIVE_AREA:
        return (variable){"relative_area", EXPRESSION_USES_SIZE, 1, positive};
    case EXPRESSION_CELL: return (variable){"cell", EXPRESSION_USES_CELL, 1, positive};
    default: break;
    }
    int index = term - EXPRESSION_C_IN;
    return (variable){osmo_field_name(OSMO_C_IN + index),
                      index % 2 ? EXPRESSION_USES_OUTSIDE : EXPRESSION_USES_INSIDE, 0, positive};
}

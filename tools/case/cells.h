/* The cells of a case: their numbers, the room that they need, and what each starts with. */
#ifndef CASE_CELLS_H
#define CASE_CELLS_H

#include "case/regions.h"

/* Before the description is resolved: lists the cells, and asks for room for them. */
bool case_list_cells(case_state *c, const region_map *map);

/* For a start whose cells are known only later. The first refuses a section that is of none. */
bool case_check_numbers(case_state *c, int count);
void case_make_room(case_state *c, int cells, int pockets);

/* The start of a field in the cell of that number, whose `cell` its formula then has. */
case_input *case_start_in_cell(case_state *c, int field, int number);
/* The same in whichever cell lies deepest at a point. */
case_input *case_start_at_point(case_state *c, int field, double x, double y);
/* Whether the field starts otherwise in one cell than in another. */
bool case_start_differs_by_cell(const case_state *c, int field);

#endif

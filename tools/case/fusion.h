/* Whether drops share one field and may fuse, or each is a cell with a field of its own. */
#ifndef CASE_FUSION_H
#define CASE_FUSION_H

#include "case/state.h"

/* After the laws are compiled: settles model.fusion, and refuses what one field cannot do. */
bool case_choose_fusion(case_state *c);
/* Whether nothing in the case asks for cells. */
bool case_may_share_one_field(const case_state *c);

#endif

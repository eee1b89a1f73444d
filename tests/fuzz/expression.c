/* A formula is refused with a cause, or its value does not depend on what was evaluated before. */
#include "formulas/expression.h"
#include "fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    osmo_desc box = {.width = 2, .height = 3, .periodic_x = 1, .epsilon = 0.1};
    expression_graph graph = {.box = &box};
    expression_formula formula = {0};
    failure why = {0};
    text source = {0};
    text_add_bytes(&source, bytes, size);
    int term;
    if (expression_open(&graph, &why) && expression_parse(&graph, source.bytes, &term, 1, &why) &&
        expression_compile(&graph, term, &formula, &why)) {
        double first = expression_evaluate(&graph, &formula, 0.3, 0.7, 1);
        expression_evaluate(&graph, &formula, 1, 2, 3);
        expression_evaluate(&graph, &formula, 2, 0, 1);
        double again = expression_evaluate(&graph, &formula, 0.3, 0.7, 1);
        REQUIRE(first == again || (isnan(first) && isnan(again)));
    } else {
        REQUIRE(why.message[0]);
    }
    free(formula.steps);
    free(source.bytes);
    expression_close(&graph);
    return 0;
}

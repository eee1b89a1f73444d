/* What the laboratory's worker calls. There is one run. Each answer is JSON that lasts until the
 * next call, in the forms that solver.js describes; a failure gives {"error": ..., "line": ...}. */
#ifndef EXPORTS_H
#define EXPORTS_H

/* Reads a case. The answer is {"stop": ...}, the first time up to t_end at which a drive jumps. */
const char *lab_check(const char *name, const char *source, double t_end);
/* Starts a run, and answers with a Setup. */
const char *lab_start(const char *name, const char *source);
/* Goes on with another case. The answer is {}. */
const char *lab_change(const char *name, const char *source);

/* Each answers with a Sample: of now, after one step toward t_end, and after adding solute. */
const char *lab_measure(void);
const char *lab_step(double t_end);
const char *lab_add(int solute, double x, double y, double width, double height);

/* Answers with a Picture of one layer, and with the warnings since the last. */
const char *lab_picture(int index);

#endif

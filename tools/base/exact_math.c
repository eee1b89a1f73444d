/* Stops a build in which the tools could not tell NaN or infinity from a number. They would loop
 * for ever, or take a gap in a table for a value. The Makefile sees to this by itself. */
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "only tools/library.c may be compiled with -ffast-math; add -fno-fast-math for the rest"
#endif

typedef int exact_math_is_checked; /* ISO C forbids an empty file */

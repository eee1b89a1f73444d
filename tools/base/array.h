/* Arrays that grow by one item at a time. */
#ifndef ARRAY_H
#define ARRAY_H

#include <stddef.h>

/* Returns an array of `count` items with room for one more. Start from NULL, grow it only with this
 * function, and free() it when done. If memory runs out it returns NULL, and `items` is still
 * there. */
void *array_grow(void *items, size_t count, size_t item_size);

#endif

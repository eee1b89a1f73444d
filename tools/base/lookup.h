/* A hash table that finds the items of someone else's array. */
#ifndef LOOKUP_H
#define LOOKUP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start from {0}, and free() `slots` when done. */
typedef struct lookup {
    struct lookup_slot *slots;
    size_t count, capacity;
} lookup;

uint32_t lookup_hash(const void *bytes, size_t size);
bool lookup_add(lookup *table, uint32_t hash, int item); /* false if memory runs out */
/* The items added under `hash`, one a call, then -1. Start with *cursor = 0. */
int lookup_next(const lookup *table, uint32_t hash, size_t *cursor);

#endif

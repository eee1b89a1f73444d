#include "base/lookup.h"

#include <stdlib.h>

struct lookup_slot {
    uint32_t hash;
    int place; /* the item + 1, or 0 in an empty slot */
};

/* FNV-1a, with the high bits folded into the low ones that choose the slot. */
uint32_t lookup_hash(const void *bytes, size_t size) {
    uint32_t hash = 2166136261u;
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const unsigned char *)bytes)[i]) * 16777619u;
    return hash ^ hash >> 16;
}

static void insert(lookup *table, struct lookup_slot slot) {
    size_t at = slot.hash;
    while (table->slots[at & (table->capacity - 1)].place) at++;
    table->slots[at & (table->capacity - 1)] = slot;
    table->count++;
}

bool lookup_add(lookup *table, uint32_t hash, int item) {
    if (2 * table->count >= table->capacity) {
        lookup larger = {NULL, 0, table->capacity ? 2 * table->capacity : 64};
        larger.slots = calloc(larger.capacity, sizeof *larger.slots);
        if (!larger.slots) return false;
        for (size_t i = 0; i < table->capacity; i++)
            if (table->slots[i].place) insert(&larger, table->slots[i]);
        free(table->slots);
        *table = larger;
    }
    insert(table, (struct lookup_slot){hash, item + 1});
    return true;
}

int lookup_next(const lookup *table, uint32_t hash, size_t *cursor) {
    while (table->capacity) {
        struct lookup_slot slot = table->slots[(hash + (*cursor)++) & (table->capacity - 1)];
        if (!slot.place || slot.hash == hash) return slot.place - 1;
    }
    return -1;
}

#include "base/cgroup.h"

#include "base/file.h"
#include "base/platform.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_SIZE = 2 * FILE_PATH_SIZE };

/* Where a tree of groups can be read: the folder `point` shows the group `root`. */
typedef struct mount {
    const char *root, *point;
    bool version_1;
} mount;

static FILE *open_in(const char *folder, const char *name) {
    char path[FILE_PATH_SIZE];
    bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < FILE_PATH_SIZE;
    return fits ? platform_open(path, "r") : NULL;
}

/* Reads a line without its end. After the last one it closes the file. */
static bool next_line(FILE *file, char line[LINE_SIZE]) {
    if (!file) return false;
    if (!fgets(line, LINE_SIZE, file)) {
        (void)fclose(file);
        return false;
    }
    line[strcspn(line, "\n")] = '\0';
    return true;
}

/* Ends the field at *cursor, and moves on to the next. Past the last, fields are empty. */
static char *cut(char **cursor, const char *separator) {
    char *field = *cursor;
    *cursor += strcspn(field, separator);
    if (**cursor) *(*cursor)++ = '\0';
    return field;
}

static bool lists_memory(char *list) {
    while (*list)
        if (strcmp(cut(&list, ","), "memory") == 0) return true;
    return false;
}

/* The number that follows `label` at the start of a line. No limit is written "max". */
static double read_limit(const char *folder, const char *name, const char *label) {
    char line[LINE_SIZE];
    double limit = HUGE_VAL;
    for (FILE *file = open_in(folder, name); next_line(file, line);) {
        if (strncmp(line, label, strlen(label)) != 0) continue;
        double bytes = strtod(line + strlen(label), NULL);
        if (bytes > 0) limit = bytes;
    }
    return limit;
}

/* Version 1 also tells the limit of the groups above, which a container cannot see. */
static double limit_of_group(const char *folder, bool version_1) {
    if (!version_1) return read_limit(folder, "memory.max", "");
    return fmin(read_limit(folder, "memory.limit_in_bytes", ""),
                read_limit(folder, "memory.stat", "hierarchical_memory_limit "));
}

/* A line of /proc/self/cgroup reads "4:memory:/a/b" in version 1, and "0::/a/b" in version 2. */
static void find_own_group(char group[LINE_SIZE], const char *top, bool version_1) {
    char line[LINE_SIZE];
    group[0] = '\0';
    for (FILE *file = open_in(top, "proc/self/cgroup"); next_line(file, line);) {
        char *rest = line;
        cut(&rest, ":");
        char *controllers = cut(&rest, ":");
        if (version_1 ? lists_memory(controllers) : !*controllers)
            memcpy(group, rest, strlen(rest) + 1);
    }
}

/* What follows `root` in the path of a group; NULL if the group is not within it. */
static const char *path_below(const char *group, const char *root) {
    size_t length = strcmp(root, "/") == 0 ? 0 : strlen(root);
    bool within = strncmp(group, root, length) == 0 && (!group[length] || group[length] == '/');
    return within && strncmp(group + length, "/..", 3) != 0 ? group + length : NULL;
}

static double limit_under(const char *top, mount tree) {
    char group[LINE_SIZE], folder[FILE_PATH_SIZE];
    find_own_group(group, top, tree.version_1);
    const char *below = path_below(group, tree.root);
    if (!below ||
        snprintf(folder, sizeof folder, "%s%s%s", top, tree.point, below) >= FILE_PATH_SIZE)
        return HUGE_VAL;
    char *inner = folder + strlen(top) + strlen(tree.point);
    double limit = limit_of_group(folder, tree.version_1);
    for (char *slash; (slash = strrchr(inner, '/'));) {
        *slash = '\0';
        limit = fmin(limit, limit_of_group(folder, tree.version_1));
    }
    return limit;
}

/* The list of mounts writes a blank or a backslash as three octal digits, such as \040. */
static char *unescape(char *path) {
    char *to = path;
    for (const char *c = path; *c; c++) {
        bool escaped = *c == '\\' && strspn(c + 1, "01234567") >= 3;
        *to++ = (char)(escaped ? 64 * (c[1] - '0') + 8 * (c[2] - '0') + c[3] - '0' : *c);
        if (escaped) c += 3;
    }
    *to = '\0';
    return path;
}

/* A line of /proc/self/mountinfo reads "ID PARENT DEVICE ROOT POINT ... - TYPE SOURCE OPTIONS". */
static bool read_mount(char *line, mount *tree) {
    for (int i = 0; i < 3; i++) cut(&line, " ");
    tree->root = unescape(cut(&line, " "));
    tree->point = unescape(cut(&line, " "));
    while (*line && strcmp(cut(&line, " "), "-") != 0) continue;
    const char *type = cut(&line, " ");
    cut(&line, " ");
    tree->version_1 = strcmp(type, "cgroup") == 0;
    return tree->version_1 ? lists_memory(line) : strcmp(type, "cgroup2") == 0;
}

double cgroup_memory_limit(const char *top) {
    char line[LINE_SIZE];
    FILE *mounts = open_in(top, "proc/self/mountinfo");
    if (!mounts) /* the usual places */
        return fmin(limit_under(top, (mount){"/", "/sys/fs/cgroup", false}),
                    limit_under(top, (mount){"/", "/sys/fs/cgroup/memory", true}));
    double limit = HUGE_VAL;
    for (mount tree; next_line(mounts, line);)
        if (read_mount(line, &tree)) limit = fmin(limit, limit_under(top, tree));
    return limit;
}

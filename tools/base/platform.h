/* All that the command needs beyond ISO C, for POSIX, Windows and WebAssembly.
 * Paths are UTF-8 everywhere. A function that fails returns false or NULL and sets errno. */
#ifndef PLATFORM_H
#define PLATFORM_H

#include <stdbool.h>
#include <stdio.h>

/* -- Files -- */
FILE *platform_open(const char *path, const char *mode);
/* Flushes a file all the way to the disk. */
bool platform_sync(FILE *file);
/* Renames `from` over `to` in one step, which outlasts a power cut if `from` was synced. */
bool platform_replace(const char *from, const char *to);
/* Cuts an open file to `size` bytes. */
bool platform_truncate(FILE *file, long long size);
bool platform_remove(const char *path);
/* The size of a regular file, or -1 if there is none. */
long long platform_file_size(const char *path);
/* The full path of something that exists; free it. */
char *platform_absolute_path(const char *path);

/* -- Folders -- */
bool platform_is_separator(char c);
/* What follows the last separator. */
static inline const char *platform_base_name(const char *path) {
    const char *name = path;
    for (const char *c = path; *c; c++)
        if (platform_is_separator(*c)) name = c + 1;
    return name;
}
bool platform_is_folder(const char *path);
/* Makes a folder and its parents. It may be there already. */
bool platform_make_folder(const char *path);
bool platform_remove_empty_folder(const char *path);
/* Calls `visit` with the name of each entry but "." and "..". It may remove that entry. */
bool platform_list(const char *folder, void (*visit)(void *user, const char *name), void *user);

/* Takes a lock that ends with fclose() or with the process, however that ends. Fails with EAGAIN
 * if another process holds it. On a file system without locks it succeeds. */
FILE *platform_lock(const char *path);

/* -- The process -- */
/* Makes the arguments and the console UTF-8. */
void platform_start(int *argc, char ***argv);
/* The columns of the terminal on standard error, or 0 if that is no terminal. */
int platform_terminal_columns(void);
/* Seconds on a clock that never goes back. */
double platform_seconds(void);
/* The least of the machine's memory and this process's own limits, in bytes. See also cgroup.h. */
double platform_memory_limit(void);
/* From here on Ctrl-C and requests to terminate only set platform_interrupted(), until a second
 * Ctrl-C. A closed pipe or a limit on file size fails the write and spares the process. */
void platform_catch_signals(void);
bool platform_interrupted(void);

#endif

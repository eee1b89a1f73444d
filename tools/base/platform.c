/* The only file of the command that calls the operating system. */
#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE
#define _FILE_OFFSET_BITS 64

#include "base/platform.h"

#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#ifdef __wasi__
static int interrupted;
#else
#include <signal.h>
static volatile sig_atomic_t interrupted;
#endif

static bool make_one_folder(const char *path);

bool platform_interrupted(void) { return interrupted != 0; }

static char *copy_of(const char *text) {
    size_t size = strlen(text) + 1;
    char *copy = malloc(size);
    return copy ? memcpy(copy, text, size) : NULL;
}

static bool is_dots(const char *name) { return strcmp(name, ".") == 0 || strcmp(name, "..") == 0; }

static FILE *refuse_lock(FILE *file) {
    (void)fclose(file);
    errno = EAGAIN;
    return NULL;
}

bool platform_make_folder(const char *path) {
    char *parent = copy_of(path);
    if (!parent) return false;
    for (size_t i = 0; path[i]; i++) {
        if (i == 0 || !platform_is_separator(path[i])) continue;
        parent[i] = '\0';
        (void)make_one_folder(parent); /* a failure that matters shows again below */
        parent[i] = path[i];
    }
    free(parent);
    if (make_one_folder(path)) return true;
    int cause = errno;
    if (platform_is_folder(path)) return true;
    errno = cause == EEXIST ? ENOTDIR : cause;
    return false;
}

#ifdef _WIN32
/* ==== Windows ================================================================================= */

#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#include <direct.h>
#include <io.h>
#include <shellapi.h>

enum { LONGEST_PATH = 4096 };
typedef struct wide {
    wchar_t text[LONGEST_PATH];
} wide;

/* Text that is too long becomes "", which names no file. */
static const wchar_t *widen(const char *text, wide *out) {
    if (!MultiByteToWideChar(CP_UTF8, 0, text, -1, out->text, LONGEST_PATH)) out->text[0] = 0;
    return out->text;
}

static char *narrow(const wchar_t *text) {
    int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *out = size > 0 ? malloc((size_t)size) : NULL;
    if (out) WideCharToMultiByte(CP_UTF8, 0, text, -1, out, size, NULL, NULL);
    return out;
}

static bool fail_with_last_error(void) {
    switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND: errno = ENOENT; break;
    case ERROR_DISK_FULL: errno = ENOSPC; break;
    default: errno = EACCES;
    }
    return false;
}

static HANDLE handle_of(FILE *file) { return (HANDLE)_get_osfhandle(_fileno(file)); }

FILE *platform_open(const char *path, const char *mode) {
    wide wide_path, wide_mode;
    return _wfopen(widen(path, &wide_path), widen(mode, &wide_mode));
}

bool platform_sync(FILE *file) { return fflush(file) == 0 && _commit(_fileno(file)) == 0; }

/* A virus scanner or a viewer may hold the target for a moment, so try for a second. */
bool platform_replace(const char *from, const char *to) {
    wide wide_from, wide_to;
    for (int attempt = 0; attempt < 20; attempt++) {
        if (attempt > 0) Sleep(50);
        if (MoveFileExW(widen(from, &wide_from), widen(to, &wide_to),
                        MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH))
            return true;
    }
    return fail_with_last_error();
}

bool platform_truncate(FILE *file, long long size) {
    LARGE_INTEGER end;
    end.QuadPart = size;
    if (fflush(file) != 0) return false;
    return (SetFilePointerEx(handle_of(file), end, NULL, FILE_BEGIN) &&
            SetEndOfFile(handle_of(file))) ||
           fail_with_last_error();
}

bool platform_remove(const char *path) {
    wide name;
    return _wremove(widen(path, &name)) == 0;
}

static bool describe(const char *path, WIN32_FILE_ATTRIBUTE_DATA *data) {
    wide name;
    return GetFileAttributesExW(widen(path, &name), GetFileExInfoStandard, data) ||
           fail_with_last_error();
}

long long platform_file_size(const char *path) {
    WIN32_FILE_ATTRIBUTE_DATA data;
    if (!describe(path, &data) || (data.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY)) return -1;
    return (long long)data.nFileSizeHigh << 32 | data.nFileSizeLow;
}

char *platform_absolute_path(const char *path) {
    wide name, full;
    return _wfullpath(full.text, widen(path, &name), LONGEST_PATH) ? narrow(full.text) : NULL;
}

bool platform_is_separator(char c) { return c == '/' || c == '\\'; }

bool platform_is_folder(const char *path) {
    WIN32_FILE_ATTRIBUTE_DATA data;
    return describe(path, &data) && (data.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY);
}

static bool make_one_folder(const char *path) {
    wide name;
    return _wmkdir(widen(path, &name)) == 0;
}

bool platform_remove_empty_folder(const char *path) {
    wide name;
    return _wrmdir(widen(path, &name)) == 0;
}

bool platform_list(const char *folder, void (*visit)(void *user, const char *name), void *user) {
    char pattern[LONGEST_PATH + 4];
    wide wide_pattern;
    WIN32_FIND_DATAW entry;
    (void)snprintf(pattern, sizeof pattern, "%s/*", folder);
    HANDLE search = FindFirstFileW(widen(pattern, &wide_pattern), &entry);
    if (search == INVALID_HANDLE_VALUE) return fail_with_last_error();
    do {
        char *name = narrow(entry.cFileName);
        if (name && !is_dots(name)) visit(user, name);
        free(name);
    } while (FindNextFileW(search, &entry));
    FindClose(search);
    return true;
}

FILE *platform_lock(const char *path) {
    FILE *file = platform_open(path, "ab");
    if (!file || LockFile(handle_of(file), 0, 0, 1, 0)) return file;
    return GetLastError() == ERROR_LOCK_VIOLATION ? refuse_lock(file) : file;
}

void platform_start(int *argc, char ***argv) {
    int count = 0;
    wchar_t **words = CommandLineToArgvW(GetCommandLineW(), &count);
    char **arguments = words ? calloc((size_t)count + 1, sizeof *arguments) : NULL;
    SetConsoleOutputCP(CP_UTF8);
    if (arguments) {
        for (*argc = 0; *argc < count && (arguments[*argc] = narrow(words[*argc]));) ++*argc;
        *argv = arguments;
    }
    LocalFree(words);
}

int platform_terminal_columns(void) {
    CONSOLE_SCREEN_BUFFER_INFO screen;
    if (!GetConsoleScreenBufferInfo(GetStdHandle(STD_ERROR_HANDLE), &screen)) return 0;
    return screen.srWindow.Right - screen.srWindow.Left + 1;
}

double platform_seconds(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}

double platform_memory_limit(void) {
    MEMORYSTATUSEX memory;
    memory.dwLength = sizeof memory;
    if (!GlobalMemoryStatusEx(&memory)) return (double)SIZE_MAX;
    return fmin((double)memory.ullTotalPhys, (double)memory.ullTotalVirtual);
}

static void note_signal(int number) { interrupted = number; }

void platform_catch_signals(void) {
    (void)signal(SIGINT, note_signal);
    (void)signal(SIGTERM, note_signal);
    (void)signal(SIGBREAK, note_signal);
}

#else
/* ==== POSIX, and the part of it that WebAssembly has ========================================== */

#include <dirent.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

FILE *platform_open(const char *path, const char *mode) { return fopen(path, mode); }

/* EINVAL: this kind of file has nothing to sync. */
bool platform_sync(FILE *file) {
    return fflush(file) == 0 && (fsync(fileno(file)) == 0 || errno == EINVAL);
}

/* Some file systems cannot sync a folder, and lose nothing by it. */
static void sync_folder_of(const char *path) {
    char *folder = copy_of(path);
    if (!folder) return;
    char *slash = strrchr(folder, '/');
    if (slash) slash[1] = '\0';
    int descriptor = open(slash ? folder : ".", O_RDONLY);
    if (descriptor >= 0) {
        (void)fsync(descriptor);
        (void)close(descriptor);
    }
    free(folder);
}

bool platform_replace(const char *from, const char *to) {
    if (rename(from, to) != 0) return false;
    sync_folder_of(to);
    return true;
}

bool platform_truncate(FILE *file, long long size) {
    return fflush(file) == 0 && ftruncate(fileno(file), (off_t)size) == 0;
}

bool platform_remove(const char *path) { return unlink(path) == 0; }

long long platform_file_size(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? (long long)status.st_size : -1;
}

bool platform_is_separator(char c) { return c == '/'; }

bool platform_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool make_one_folder(const char *path) { return mkdir(path, 0777) == 0; }

bool platform_remove_empty_folder(const char *path) { return rmdir(path) == 0; }

/* All names are read first: some systems skip entries of a folder that changes while it is read. */
bool platform_list(const char *folder, void (*visit)(void *user, const char *name), void *user) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        if (!is_dots(entries[i]->d_name)) visit(user, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return count >= 0;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): Windows writes to both */
void platform_start(int *argc, char ***argv) { (void)argc, (void)argv; }

double platform_seconds(void) {
    struct timespec now = {0, 0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#ifdef __wasi__
/* ==== WASI has no links to resolve, locks, limits or signals ================================== */

char *platform_absolute_path(const char *path) { return copy_of(path); }

FILE *platform_lock(const char *path) {
    (void)refuse_lock;
    return fopen(path, "ab");
}

int platform_terminal_columns(void) { return isatty(STDERR_FILENO) ? 80 : 0; }
double platform_memory_limit(void) { return (double)SIZE_MAX; }
void platform_catch_signals(void) {}

#else
/* ==== The rest of POSIX ======================================================================= */

#include <sys/ioctl.h>
#include <sys/resource.h>

char *platform_absolute_path(const char *path) { return realpath(path, NULL); }

FILE *platform_lock(const char *path) {
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    FILE *file = fopen(path, "ab");
    if (!file || fcntl(fileno(file), F_SETLK, &lock) == 0) return file;
    return errno == EAGAIN || errno == EACCES ? refuse_lock(file) : file;
}

int platform_terminal_columns(void) {
    if (!isatty(STDERR_FILENO)) return 0;
#ifdef TIOCGWINSZ
    struct winsize window;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0) return window.ws_col;
#endif
    return 80;
}

static double resource_limit(int resource) {
    struct rlimit limit;
    bool limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? (double)limit.rlim_cur : HUGE_VAL;
}

double platform_memory_limit(void) {
    double limit = (double)SIZE_MAX;
#if defined(_SC_PHYS_PAGES) && !defined(__EMSCRIPTEN__)
    long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0) limit = fmin(limit, (double)pages * (double)sysconf(_SC_PAGESIZE));
#endif
    return fmin(limit, fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA)));
}

static void note_signal(int number) {
    interrupted = number;
    if (number == SIGINT) (void)signal(SIGINT, SIG_DFL);
}

/* A signal that is ignored, as under nohup, stays so. */
static void catch_signal(int number) {
    struct sigaction action;
    if (sigaction(number, NULL, &action) != 0 || action.sa_handler == SIG_IGN) return;
    action.sa_handler = note_signal;
    action.sa_flags = SA_RESTART;
    (void)sigaction(number, &action, NULL);
}

void platform_catch_signals(void) {
    catch_signal(SIGINT);
    catch_signal(SIGTERM);
    catch_signal(SIGHUP);
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
}

#endif
#endif

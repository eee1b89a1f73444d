/* Linux's control groups, with which containers, Slurm and systemd limit a process's memory. */
#ifndef CGROUP_H
#define CGROUP_H

/* The least limit, in bytes, of this process's groups and of those above them, in version 1 or 2.
 * It is HUGE_VAL if there is none. `top` is the folder that holds proc/ and sys/: "" for the
 * system's own. */
double cgroup_memory_limit(const char *top);

#endif

/* The memory limits of Linux's control groups, read from folders that stand in for a system's. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include "base/cgroup.h"

#define MOUNT_1 "36 32 0:33 / /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,cpu,memory\n"
#define MOUNT_2 "42 32 0:39 / /sys/fs/cgroup rw,relatime - cgroup2 cgroup2 rw\n"
#define OTHERS                                                                                     \
    "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"                                                        \
    "33 32 0:30 / /sys/fs/cgroup/pids rw - cgroup cgroup rw,pids\n"
#define UNLIMITED_1 "9223372036854771712\n"

static void put(const char *folder, const char *name, const char *content) {
    char whole[FILE_PATH_SIZE], path[FILE_PATH_SIZE];
    CHECK(platform_make_folder(file_path(whole, "top", folder)));
    CHECK(file_write(file_path(path, whole, name), content, strlen(content), NULL));
}

static void set_up(const char *mounts, const char *groups) {
    CHECK(shell("rm -rf top") == 0);
    if (mounts) put("proc/self", "mountinfo", mounts);
    if (groups) put("proc/self", "cgroup", groups);
}

static void version_2_counts_every_group_above_and_none_beside(void) {
    set_up(OTHERS MOUNT_2, "0::/slurm/job_7/step_0/task_0\n");
    put("sys/fs/cgroup/slurm/job_7/step_0/task_0", "memory.max", "max\n");
    put("sys/fs/cgroup/slurm/job_8", "memory.max", "1000\n");
    CHECK(cgroup_memory_limit("top") == HUGE_VAL);
    put("sys/fs/cgroup/slurm/job_7/step_0", "memory.max", "8000000000\n");
    put("sys/fs/cgroup/slurm/job_7", "memory.max", "5000000000\n");
    put("sys/fs/cgroup/slurm", "memory.max", "6000000000\n");
    CHECK(cgroup_memory_limit("top") == 5e9);
    put("sys/fs/cgroup", "memory.max", "4000000000\n");
    CHECK(cgroup_memory_limit("top") == 4e9);
    put("sys/fs/cgroup/slurm/job_7/step_0/task_0", "memory.max", "3000000000\n");
    CHECK(cgroup_memory_limit("top") == 3e9);
}

static void version_1_follows_the_memory_controller(void) {
    set_up(OTHERS MOUNT_1, "4:cpu,memory:/slurm/uid_5/job:7\n3:pids:/other\n0::/other\n");
    put("sys/fs/cgroup/memory", "memory.limit_in_bytes", UNLIMITED_1);
    put("sys/fs/cgroup/memory/other", "memory.limit_in_bytes", "1000\n");
    put("sys/fs/cgroup/memory/slurm/uid_5/job:7", "memory.limit_in_bytes", "7000000\n");
    CHECK(cgroup_memory_limit("top") == 7e6);
    put("sys/fs/cgroup/memory/slurm", "memory.limit_in_bytes", "6000000\n");
    CHECK(cgroup_memory_limit("top") == 6e6);
    put("sys/fs/cgroup/memory/slurm/uid_5/job:7", "memory.stat",
        "cache 12\nhierarchical_memory_limit 5000000\nhierarchical_memsw_limit 9000000\n");
    CHECK(cgroup_memory_limit("top") == 5e6);
}

static void a_container_sees_only_its_part_of_the_tree(void) {
    set_up("36 32 0:33 /docker/ab /my\\040groups ro - cgroup cgroup rw,memory\n"
           "37 32 0:33 /docker/a /another ro - cgroup cgroup rw,memory\n",
           "4:memory:/docker/ab/inner\n");
    put("my groups", "memory.limit_in_bytes", "9000000\n");
    put("my groups/inner", "memory.limit_in_bytes", "2000000\n");
    put("another", "memory.limit_in_bytes", "1000\n");
    put("anotherb", "memory.limit_in_bytes", "1000\n");
    CHECK(cgroup_memory_limit("top") == 2e6);
}

static void without_a_list_of_mounts_the_usual_places_count(void) {
    set_up(NULL, NULL);
    CHECK(cgroup_memory_limit("top") == HUGE_VAL);
    put("sys/fs/cgroup", "memory.max", "3000000\n");
    CHECK(cgroup_memory_limit("top") == 3e6);
    put("proc/self", "cgroup", "4:memory:/a\n");
    put("sys/fs/cgroup/memory/a", "memory.limit_in_bytes", "2000000\n");
    CHECK(cgroup_memory_limit("top") == 2e6);
}

int main(void) {
    enter_scratch("scratch-cgroup");
    RUN(version_2_counts_every_group_above_and_none_beside);
    RUN(version_1_follows_the_memory_controller);
    RUN(a_container_sees_only_its_part_of_the_tree);
    RUN(without_a_list_of_mounts_the_usual_places_count);
    return check_status();
}
#endif

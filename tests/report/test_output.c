/* A run's pictures and data files: what is written, kept, resumed, removed and reported. */
#include "base/platform.h"
#include "base/text.h"
#include "formats/deflate.h"
#include "report/output.h"
#include "results/folder.h"
#include "support/small_drop.h"

static const char small_case[] =
    "[domain]\nwidth = 1.6\nheight = 1.2\n"
    "[model]\nepsilon = 0.15\n"
    "[initial]\nphi = ellipse(0.8, 0.6, 0.5, 0.4)\nc_in = 2\n"
    "[time]\nend = 1\n"
    "[output]\nresolution = 16\nvtk = yes\nnpy = yes\ncontours = yes\n";
static const output_notes notes = {"<b>&name", NULL, "too </p> coarse\n", "# </pre><script>\n"};

/* The files under a folder, as a count and a sum that any changed name or byte changes. */
typedef struct inventory {
    const char *folder;
    long files;
    uint32_t sum;
} inventory;

static const char *path_in(const char *folder, const char *name) {
    char relative[256];
    snprintf(relative, sizeof relative, "output-%s/%s", folder, name);
    return scratch_path(relative);
}

static text content_of(const char *folder, const char *name) {
    text content = {0};
    text_add(&content, "");
    CHECK(text_read_file(&content, path_in(folder, name), 1 << 26));
    return content;
}

static bool holds(const char *folder, const char *name, const char *words) {
    text content = content_of(folder, name);
    bool found = content.bytes && strstr(content.bytes, words);
    free(content.bytes);
    return found;
}

static bool exists(const char *folder, const char *name) {
    return platform_file_size(path_in(folder, name)) >= 0;
}

static void append_bytes(const char *folder, const char *name, const char *bytes, size_t size) {
    FILE *file = platform_open(path_in(folder, name), "ab");
    if (!file) exit(1);
    fwrite(bytes, 1, size, file);
    CHECK(fclose(file) == 0);
}

static void append(const char *folder, const char *name, const char *words) {
    append_bytes(folder, name, words, strlen(words));
}

static inventory inventory_of(const char *folder);

static void count_entry(void *user, const char *name) {
    inventory *all = user;
    if (platform_is_folder(path_in(all->folder, name))) {
        char inner[128];
        snprintf(inner, sizeof inner, "%s/%s", all->folder, name);
        inventory part = inventory_of(inner);
        all->files += part.files;
        all->sum += part.sum;
        return;
    }
    text content = content_of(all->folder, name);
    all->files++;
    all->sum += crc32_of(crc32_of(0, content.bytes, content.size), name, strlen(name));
    free(content.bytes);
}

static inventory inventory_of(const char *folder) {
    inventory all = {folder, 0, 0};
    char path[1024];
    snprintf(path, sizeof path, "%s", path_in(folder, ""));
    platform_list(path, count_entry, &all);
    return all;
}

static bool are_same(const char *one, const char *other) {
    inventory a = inventory_of(one), b = inventory_of(other);
    return a.files > 0 && a.files == b.files && a.sum == b.sum;
}

static case_file *load_with(const char *const *changes, int count) {
    failure error;
    case_file *file =
        case_parse("small.ini", small_case, strlen(small_case), changes, count, &error);
    if (file) return file;
    printf("  %s\n", error.message);
    exit(1);
}

static case_file *load(void) { return load_with(NULL, 0); }

/* Writes frames `from` to `to` - 1, each at 1e-4 after the one before, as a run resumed at `from`
 * would. Without `finish` it stops as if killed. */
static bool write_run(case_file *file, const char *folder, long from, long to, bool finish,
                      failure *why) {
    osmo_sim *sim = case_start(file, why);
    if (!sim || !platform_make_folder(path_in(folder, ""))) exit(1);
    output *out = output_open(path_in(folder, ""), file, from, why);
    bool ok = out != NULL;
    for (long frame = 0; frame < to && ok; frame++) {
        require_advance(sim, 1e-4 * (double)frame);
        osmo_diagnostics now = osmo_diagnose(sim);
        if (frame >= from) ok = output_frame(out, sim, &now, why);
    }
    if (ok && finish) ok = output_end_frames(out, sim, why) && output_finish(out, &notes, why);
    output_close(out);
    osmo_destroy(sim);
    return ok;
}

static void run(case_file *file, const char *folder, long from, long to, bool finish) {
    failure why;
    if (write_run(file, folder, from, to, finish, &why)) return;
    printf("  %s\n", why.message);
    exit(1);
}

static void each_frame_has_its_files_and_words_stay_text(void) {
    case_file *file = load();
    run(file, "whole", 0, 3, true);
    CHECK(inventory_of("whole/frames").files == 3 && inventory_of("whole/npy").files == 3 * 7);
    CHECK(holds("whole", "fields.pvd", "timestep=\"0.0002\" file=\"vtk/fields_000002.vti\""));
    CHECK(holds("whole", "contours/contour_000001.csv", "t,curve,x,y\n0.0001,0,"));
    CHECK(holds("whole", "drops.csv", "\n2,0.0002,0,") && exists("whole", "animation.png"));
    CHECK(holds("whole", "report.html", "<h1>&lt;b&gt;&amp;name</h1>"));
    CHECK(holds("whole", "report.html", "too &lt;/p&gt; coarse"));
    CHECK(holds("whole", "report.html", "# &lt;/pre&gt;&lt;script&gt;"));
    case_free(file);
}

static void a_resumed_run_ends_with_the_same_files(void) {
    case_file *file = load();
    run(file, "whole", 0, 4, true);
    for (long kept = 1; kept <= 4; kept++) {
        run(file, "broken", 0, 6, kept % 2); /* past its checkpoint, and then cut off mid-write */
        append("broken", "drops.csv", "6,0.00");
        append("broken", ".report/history.bin", "half");
        append("broken", ".report/snapshot_000006.bin", "half");
        append("broken", "vtk/fields_000006.vti", "<VTK");
        run(file, "broken", kept, 4, true);
        CHECK(are_same("whole", "broken"));
    }
    case_free(file);
}

static void a_long_run_keeps_evenly_spaced_frames_and_the_last(void) {
    case_file *file = load();
    file->desc.flow = 0;
    file->output = (case_output){.resolution = 16, .report = 1, .drops = 1};
    run(file, "whole", 0, 260, true);
    CHECK(inventory_of("whole/.report").files == 2 + 65 + 1); /* 2 tables; 0, 4 ... 256; 259 */
    CHECK(exists("whole", ".report/snapshot_000259.bin"));
    CHECK(holds("whole", "drops.csv", "\n257,"));
    run(file, "broken", 0, 130, true);
    run(file, "broken", 130, 260, true);
    CHECK(are_same("whole", "broken"));
    case_free(file);
}

/* Speckle hardly compresses. One frame of it is copied, since stepping it would be slow. */
static void the_report_of_heavy_frames_stays_within_its_budget(void) {
    const char *const speckle[] = {"domain.cells_x=60", "domain.cells_y=60", "model.flow=no",
                                   "initial.phi=sin(9973*x*y)", "initial.c_in=2+sin(7919*x*y)"};
    enum { FRAMES = 96, BUDGET = 16500000 };
    case_file *file = load_with(speckle, 5);
    file->output = (case_output){.report = 1};
    run(file, "heavy", 0, 1, false);
    text first = content_of("heavy", ".report/snapshot_000000.bin");
    for (int frame = 1; frame < FRAMES; frame++) {
        char name[64];
        snprintf(name, sizeof name, ".report/snapshot_%06d.bin", frame);
        append_bytes("heavy", name, first.bytes, first.size);
    }
    run(file, "heavy", FRAMES, 1, true);
    long long size = platform_file_size(path_in("heavy", "report.html"));
    CHECK(FRAMES * first.size > BUDGET && size < BUDGET && size > BUDGET / 3);
    CHECK(folder_clear(path_in("heavy", ""), NULL));
    free(first.bytes);
    case_free(file);
}

static void a_run_goes_on_without_lost_or_damaged_snapshots(void) {
    case_file *file = load();
    run(file, "broken", 0, 3, false);
    CHECK(platform_remove(path_in("broken", ".report/history.bin")));
    CHECK(platform_remove(path_in("broken", ".report/snapshot_000000.bin")));
    CHECK(platform_remove(path_in("broken", ".report/snapshot_000001.bin")));
    append("broken", ".report/snapshot_000001.bin", small_case);
    run(file, "broken", 3, 5, true);
    CHECK(inventory_of("broken/frames").files == 3 && exists("broken", "frames/frame_000002.png"));
    CHECK(holds("broken", "fields.pvd", "fields_000004.vti"));
    case_free(file);
}

static void removing_results_spares_other_files(void) {
    const char *others[] = {"notes.txt", "frames/frame_1.png", "npy/mine_000001.npy",
                            "vtk/fields_000001.vti.bak"};
    case_file *file = load();
    run(file, "mixed", 0, 2, true);
    for (int k = 0; k < 4; k++) append("mixed", others[k], "mine");
    CHECK(folder_clear(path_in("mixed", ""), NULL));
    CHECK(inventory_of("mixed").files == 4 && !platform_is_folder(path_in("mixed", "contours")));
    for (int k = 0; k < 4; k++) CHECK(exists("mixed", others[k]));
    case_free(file);
}

static void a_file_that_cannot_be_written_is_named(void) {
    const char *names[] = {"report.html",
                           "animation.png",
                           "drops.csv",
                           "fields.pvd",
                           "frames/frame_000000.png",
                           "contours/contour_000000.csv",
                           ".report/history.bin",
                           ".report/snapshot_000000.bin"};
    case_file *file = load();
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        failure error;
        CHECK(folder_clear(path_in("blocked", ""), NULL));
        CHECK(platform_make_folder(path_in("blocked", names[k])));
        if (CHECK(!write_run(file, "blocked", 0, 1, true, &error) && error.kind == FAILURE_FILE))
            CHECK(strstr(error.message, names[k]));
        CHECK(platform_remove_empty_folder(path_in("blocked", names[k])));
    }
    case_free(file);
}

int main(void) {
    RUN(each_frame_has_its_files_and_words_stay_text);
    RUN(a_resumed_run_ends_with_the_same_files);
    RUN(a_long_run_keeps_evenly_spaced_frames_and_the_last);
    RUN(the_report_of_heavy_frames_stays_within_its_budget);
    RUN(a_run_goes_on_without_lost_or_damaged_snapshots);
    RUN(removing_results_spares_other_files);
    RUN(a_file_that_cannot_be_written_is_named);
    return check_status();
}

#include "results/data_files.h"

#include "base/platform.h"
#include "base/text.h"
#include "case/library_failure.h"
#include "results/contour.h"
#include "results/grid.h"

#include <math.h>
#include <stdlib.h>

int data_series(const case_file *file, int series[MOST_SERIES]) {
    int count = 0;
    if (file->output.contours) series[count++] = SERIES_CONTOUR;
    if (file->output.vtk) series[count++] = SERIES_VTI;
    if (!file->output.npy) return count;
    for (int field = OSMO_PHI; field <= (file->desc.flow ? OSMO_P : OSMO_MU); field++)
        series[count++] = SERIES_NPY + field;
    for (int k = 0; k < 2 * file->desc.solutes; k++) series[count++] = SERIES_NPY + OSMO_C_IN + k;
    return count;
}

static bool print_contour(const char *path, osmo_sim *sim, const contour *membrane, failure *why) {
    bool by_cell = contour_is_by_cell(osmo_describe(sim));
    char t[TEXT_NUMBER_SIZE];
    text_number(t, osmo_statistics(sim).t);
    FILE *file = platform_open(path, "wb");
    if (file) fprintf(file, "t,curve,x,y%s\n", by_cell ? ",cell" : "");
    for (size_t k = 0; file && k < membrane->count; k++) {
        const contour_point *point = &membrane->points[k];
        fprintf(file, "%s,%ld,%.9g,%.9g", t, point->curve, point->x, point->y);
        if (by_cell) fprintf(file, ",%d", point->cell);
        fputc('\n', file);
    }
    return file_close_written(file, path, why);
}

static bool write_contour(const char *path, osmo_sim *sim, const grid *whole, const window *drops,
                          failure *why) {
    contour membrane = {NULL, 0};
    grid phi = window_span(drops, 0) > 0 ? grid_within(whole, *drops) : *whole;
    bool traced =
        contour_is_by_cell(osmo_describe(sim))
            ? contour_trace_cells(sim, whole, &membrane, why)
            : grid_sample(&phi, sim, OSMO_PHI, why) && contour_trace(sim, &phi, &membrane, why);
    free(phi.values);
    bool written = traced && print_contour(path, sim, &membrane, why);
    free(membrane.points);
    return written;
}

bool data_write(const char *path, int series, osmo_sim *sim, const case_file *file,
                const window *drops, failure *why) {
    grid size = grid_over(&file->desc, WINDOW_WHOLE, file->output.resolution);
    if (series == SERIES_CONTOUR) return write_contour(path, sim, &size, drops, why);
    osmo_error cause;
    osmo_status status = series == SERIES_VTI ? osmo_write_vti(sim, path, size.nx, size.ny, &cause)
                                              : osmo_write_npy(sim, series - SERIES_NPY, path,
                                                               size.nx, size.ny, &cause);
    return status == OSMO_OK || FAIL_LIBRARY(why, &cause);
}

bool data_write_pvd(const char *folder, const double *times, long frames, failure *why) {
    char path[FILE_PATH_SIZE], listed[FILE_PATH_SIZE], name[SERIES_NAME_SIZE], t[TEXT_NUMBER_SIZE];
    FILE *file = platform_open(file_path(path, folder, FOLDER_PVD), "wb");
    if (!file) return FAIL_FILE(why, "write", path);
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n",
          file);
    for (long frame = 0; frame < frames; frame++) {
        file_path(listed, folder, series_name(name, SERIES_VTI, frame));
        if (isfinite(times[frame]) && platform_file_size(listed) > 0)
            fprintf(file, "<DataSet timestep=\"%s\" file=\"%s\"/>\n", text_number(t, times[frame]),
                    name);
    }
    fputs("</Collection>\n</VTKFile>\n", file);
    return file_close_written(file, path, why);
}

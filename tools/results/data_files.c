#include "results/data_files.h"

#include "results/contour.h"
#include "results/drops.h"
#include "base/failure.h"
#include "results/grid.h"
#include "results/history.h"
#include "base/platform.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>

/* ==== A file for each frame =================================================================== */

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

static osmo_status write_contour(const char *path, osmo_sim *sim, grid size, osmo_error *error) {
    contour membrane;
    osmo_status status = contour_trace(sim, size.nx, size.ny, &membrane, error);
    if (status == OSMO_OK) {
        char t[TEXT_NUMBER_SIZE];
        text_number(t, osmo_statistics(sim).t);
        FILE *file = platform_open(path, "wb");
        if (file) fputs("t,curve,x,y\n", file);
        for (size_t k = 0; file && k < membrane.count; k++) {
            const contour_point *point = &membrane.points[k];
            fprintf(file, "%s,%ld,%.9g,%.9g\n", t, point->curve, point->x, point->y);
        }
        status = close_written(file, path, error);
    }
    free(membrane.points);
    return status;
}

osmo_status data_write(const char *path, int series, osmo_sim *sim, const case_file *file,
                       osmo_error *error) {
    grid size = grid_over(&file->desc, file->output.resolution);
    if (series == SERIES_CONTOUR) return write_contour(path, sim, size, error);
    if (series == SERIES_VTI) return osmo_write_vti(sim, path, size.nx, size.ny, error);
    return osmo_write_npy(sim, series - SERIES_NPY, path, size.nx, size.ny, error);
}

osmo_status data_write_pvd(const output_folder *folder, FILE *history, int solutes, long frames,
                           osmo_error *error) {
    FILE *file = platform_open(results_file(folder, PVD_FILE), "wb");
    if (!file) return fail_file(error, "write", folder->path);
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n",
          file);
    double record[HISTORY_COLUMNS];
    char t[TEXT_NUMBER_SIZE];
    rewind(history);
    for (long frame = 0; frame < frames && history_next(history, solutes, record); frame++)
        if (isfinite(record[HISTORY_T]) &&
            platform_file_size(results_frame(folder, SERIES_VTI, frame)) > 0)
            fprintf(file, "<DataSet timestep=\"%s\" file=\"%s\"/>\n",
                    text_number(t, record[HISTORY_T]), folder->name);
    fputs("</Collection>\n</VTKFile>\n", file);
    return close_written(file, results_file(folder, PVD_FILE), error);
}

/* ==== The table of drops ====================================================================== */

/* The bytes of the header and of the whole rows that start with a frame below `frames`. */
static long long size_before(FILE *table, long frames) {
    long long size = 0, kept = 0, frame = 0;
    bool in_frame = true;
    rewind(table);
    for (int c; frame < frames && (c = fgetc(table)) != EOF;) {
        size++;
        in_frame = in_frame && text_is_digit((char)c);
        if (in_frame) frame = 10 * frame + (c - '0');
        if (c != '\n') continue;
        kept = size;
        frame = 0;
        in_frame = true;
    }
    return kept;
}

bool drop_table_resize(FILE *table, int solutes, long frames) {
    long long size = size_before(table, frames);
    if (ferror(table) || fseek(table, 0, SEEK_END) != 0 || !platform_truncate(table, size))
        return false;
    if (size > 0) return true;
    fputs("frame,t,drop,volume,x,y,deformation,angle,radius_min,radius_max,solute", table);
    for (int s = 1; s < solutes; s++) fprintf(table, ",solute%d", s + 1);
    fputc('\n', table);
    return fflush(table) == 0;
}

/* What a drop does not have, such as the centre of an endless band, is left empty. */
static void print_cells(FILE *table, const double *values, size_t count) {
    char number[TEXT_NUMBER_SIZE];
    for (size_t k = 0; k < count; k++)
        fprintf(table, ",%s", isfinite(values[k]) ? text_number(number, values[k]) : "");
}

osmo_status drop_table_add(FILE *table, osmo_sim *sim, long frame, osmo_error *error) {
    drop_list list;
    osmo_status status = drops_measure(sim, 0, 0, &list, error);
    int solutes = osmo_describe(sim)->solutes;
    for (size_t k = 0; status == OSMO_OK && k < list.count; k++) {
        const drop *d = &list.drops[k];
        double row[] = {osmo_statistics(sim).t, (double)k, d->volume,     d->x,         d->y,
                        d->deformation,         d->angle,  d->radius_min, d->radius_max};
        fprintf(table, "%ld", frame);
        print_cells(table, row, sizeof row / sizeof *row);
        print_cells(table, d->solute, solutes > 1 ? (size_t)solutes : 1);
        fputc('\n', table);
    }
    free(list.drops);
    return status;
}

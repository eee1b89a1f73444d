/* Reads Netpbm's pictures: PBM, PGM and PPM, which start with P1 to P3 as text, or P4 to P6. */
#include "formats/raster_parts.h"

#include <math.h>

typedef struct cursor {
    const unsigned char *at, *end;
} cursor;

static bool is_blank(unsigned char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

static void skip_blanks(cursor *in) {
    for (bool comment = false; in->at < in->end; in->at++) {
        comment = *in->at == '#' || (comment && *in->at != '\n' && *in->at != '\r');
        if (!comment && !is_blank(*in->at)) return;
    }
}

/* The next whole number, or -1. */
static double next_number(cursor *in) {
    skip_blanks(in);
    double value = -1;
    for (; in->at < in->end && text_is_digit((char)*in->at); in->at++)
        value = fmin(10 * fmax(value, 0) + *in->at - '0', 1e15);
    return value;
}

typedef struct netpbm {
    bool binary;
    int channels, depth; /* a PBM has depth 1, and there 1 is black */
    double nx, ny, white;
} netpbm;

static bool read_header(netpbm *form, cursor *in, int digit) {
    bool bilevel = digit % 3 == 1;
    form->binary = digit > 3;
    form->channels = digit % 3 == 0 ? 3 : 1;
    form->nx = next_number(in);
    form->ny = next_number(in);
    form->white = bilevel ? 1 : next_number(in);
    form->depth = bilevel ? 1 : form->white > 255 ? 16 : 8;
    return form->nx >= 0 && form->ny >= 0 && form->white >= 1 && form->white <= UINT16_MAX &&
           in->at < in->end && is_blank(*in->at++);
}

/* As text, the least that a row can take. */
static double row_size(const netpbm *form) {
    return ceil(form->nx * form->channels * (form->binary ? form->depth : 8) / 8);
}

/* Sample `index` of the row at hand, or -1. The digits of a PBM need no blanks between them. */
static double next_sample(const netpbm *form, cursor *in, size_t index) {
    if (form->binary) return (double)raster_bits(in->at, index, form->depth, true);
    if (form->depth > 1) return next_number(in);
    skip_blanks(in);
    return in->at < in->end ? *in->at++ - '0' : -1;
}

static bool paint_row(raster *grid, const netpbm *form, cursor *in, size_t row, failure *why) {
    size_t nx = (size_t)grid->nx, channels = (size_t)form->channels;
    for (size_t i = 0; i < nx; i++) {
        double rgb[3] = {0};
        for (size_t c = 0; c < channels; c++) {
            rgb[c] = next_sample(form, in, i * channels + c);
            if (rgb[c] < 0 || rgb[c] > form->white)
                return REFUSE(why, "pixel %d is missing, or not a whole number from 0 to %.0f",
                              (int)(row * nx + i + 1), form->white);
        }
        double shade = channels == 3 ? raster_brightness(rgb[0], rgb[1], rgb[2]) : rgb[0];
        raster_paint(grid, i, row, (raster_colour){form->depth == 1 ? 1 - shade : shade, 1});
    }
    if (form->binary) in->at += (size_t)row_size(form);
    return true;
}

bool raster_read_pnm(raster *grid, const unsigned char *bytes, size_t size, failure *why) {
    cursor in = {bytes + 2, bytes + size};
    netpbm form;
    if (!read_header(&form, &in, bytes[1] - '0')) return REFUSE(why, "its header is damaged");
    double spare = (double)(in.end - in.at) - row_size(&form) * form.ny;
    if (spare < 0) return REFUSE(why, RASTER_DAMAGED);
    if (form.binary && spare == 1 && in.at[-1] == '\r' && in.at[0] == '\n') in.at++;
    if (!raster_allocate_picture(grid, form.nx, form.ny, form.white, false, why)) return false;
    for (size_t row = 0; row < (size_t)grid->ny; row++)
        if (!paint_row(grid, &form, &in, row, why)) return false;
    skip_blanks(&in);
    return in.at == in.end ||
           REFUSE(why, "it holds more than its %.0f by %.0f pixels", form.nx, form.ny);
}

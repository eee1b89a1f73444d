/* Pictures show a cell that resists bending whole, wherever mirrors cut it. */
#include "support/command_harness.h"
#ifdef HAS_PROCESSES

#include "formats/raster.h"

static const char oval[] =
    "[domain]\nwidth = 2\nheight = 1.5\n[model]\nepsilon = 0.1\nbending = 0.01\nflow = no\n"
    "[define]\nx0 = 0\ny0 = 0\n"
    "[initial]\nphi = ellipse(x0, y0, 1.4, 0.8)\nc_in = 1 + abs(x - x0)\nc_out = abs(y - y0)\n"
    "[walls]\nleft_slip = yes\nright_slip = yes\nbottom_slip = yes\ntop_slip = yes\n"
    "[time]\nend = 0\n[output]\nreport = no\nanimation = no\n";

static raster picture_of(const char *settings) {
    raster picture = {0};
    text bytes = {0};
    CHECK(osmo("run oval.ini --force %s", settings) == 0 &&
          text_read_file(&bytes, "oval.out/frames/frame_000000.png", 1 << 22) &&
          raster_read(&picture, bytes.bytes, bytes.size, NULL));
    free(bytes.bytes);
    return picture;
}

/* The share of the pixels that clearly differ. The numbers on the axes make a few. */
static double difference(const raster *whole, const char *settings) {
    raster part = picture_of(settings);
    bool same_size = part.nx == whole->nx && part.ny == whole->ny;
    int count = 0;
    for (int k = 0; same_size && k < raster_points(whole); k++)
        count += fabs(part.values[k] - whole->values[k]) > 0.1 * whole->white;
    free(part.values);
    return same_size ? (double)count / raster_points(whole) : 1;
}

static void a_part_between_mirrors_looks_like_the_whole(void) {
    raster whole = picture_of(
        "--set domain.width=4 --set domain.height=3 --set define.x0=2 --set define.y0=1.5");
    CHECK_NEAR(difference(&whole, "--set define.x0=2 --set define.y0=1.5"), 0, 0.001);
    CHECK_NEAR(difference(&whole, ""), 0, 0.01);
    CHECK_NEAR(difference(&whole, "--set domain.width=4 --set define.x0=2"), 0, 0.01);
    CHECK_NEAR(difference(&whole, "--set define.y0=1.5 --set domain.geometry=axisymmetric "
                                  "--set walls.left_slip="),
               0, 0.01);
    CHECK(difference(&whole, "--set model.bending=0") > 0.2);
    free(whole.values);
}

int main(void) {
    enter_scratch("scratch-unfolding");
    if (!file_write("oval.ini", oval, strlen(oval), NULL)) abort();
    RUN(a_part_between_mirrors_looks_like_the_whole);
    return check_status();
}
#endif

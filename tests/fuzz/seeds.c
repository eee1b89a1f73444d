/* Writes the fuzzers' first inputs into FOLDER/READER/, which must exist. Usage: seeds FOLDER */
#include "support/sample_files.h"
#include "fuzz.h"

static const char *folder;

static void save(const char *reader, text bytes) {
    static int count;
    text path = {0};
    text_printf(&path, "%s/%s/seed-%d", folder, reader, count++);
    FILE *file = fopen(path.bytes, "wb");
    REQUIRE(file && fwrite(bytes.bytes, 1, bytes.size, file) == bytes.size && fclose(file) == 0);
    free(path.bytes);
    free(bytes.bytes);
}

static void save_string(const char *reader, const char *string) {
    text bytes = {0};
    text_add(&bytes, string);
    save(reader, bytes);
}

static bool blob(int column, int row) { return column > 1 && column < 5 && row > 0 && row < 3; }

static void save_rasters(void) {
    static const char *const types[] = {"<f8", ">f4", "<i2", ">i8", "|u1", "|b1"};
    static const int depths[] = {1, 4, 8, 16, 24, 32};
    static const double values[] = {1, 0, 3, 4, 5, 6};
    for (int i = 0; i < 6; i++) {
        save("npy", sample_npy(types[i], i % 2 ? "True" : "False", "(2, 3)", values, 6));
        save("bmp", sample_bmp(blob, 7, i % 2 ? -4 : 4, depths[i]));
        save("pnm", sample_pgm(blob, 7, 4, 1 << 3 * i, i % 2));
    }
    save("bmp", sample_bmp_of_runs(5, 3, 8, "\2\1\0\3\0\1\0\0\0\0\0\2\3\1\4\1\0\1", 18));
    save("bmp", sample_bmp_of_runs(5, 3, 4, "\2\x10\0\3\1\0\0\0\0\1", 10));
    save_string("pnm", "P1 3 2 100011");
    save_string("pnm", "P3 2 1 9 1 2 3 4 5 6");
    save_string("pnm", "P4 9 2\nabcd");
    save_string("pnm", "P6 2 1 255\nabcdef");
    save_string("matrix", "0 0 0 0 0\n0 1 1 2 2\n0 1 1 2 2\n");
    save_string("matrix", ",0,1,2,3\n0,0,0.5,1,0\n1,255,255,0,0\n");
}

static uint64_t stripes(int column, int row, int channel) {
    return (uint64_t)(column / 2 + row / 2 + channel) % 3 * 85;
}

static void save_packed_pictures(void) {
    static const int types[] = {0, 2, 3, 4, 6, 0, 3, 2}, depths[] = {1, 8, 4, 8, 16, 16, 8, 16};
    static const int compressions[] = {SAMPLE_PLAIN, SAMPLE_PACK_BITS, SAMPLE_LZW, SAMPLE_DEFLATE};
    static const int tags[][2] = {{262, 0}, {284, 2}, {266, 2}, {274, 3},
                                  {338, 1}, {339, 3}, {317, 3}, {339, 2}};
    for (int i = 0; i < 8; i++) {
        save("png", sample_png(stripes, (sample_png_form){7, 5, types[i], depths[i], i % 2,
                                                          i > 4 ? "\0\0" : NULL}));
        int channels = types[i] == 2 ? 3 : types[i] == 6 ? 4 : 1;
        save("tiff", sample_tiff(stripes, (sample_tiff_form){17,
                                                             4,
                                                             depths[i],
                                                             channels,
                                                             compressions[i % 4],
                                                             i % 2,
                                                             i % 3 == 0,
                                                             i > 5,
                                                             {tags[i][0], tags[i][1]}}));
    }
    text stream = {0};
    sample_add_deflated(&stream, sample_pgm(blob, 7, 4, 9, false));
    save("inflate", stream);
}

static void save_sheets(void) {
    save_string("sheet", "Run 3\nt (s),\"V, pL\",note\n0,1.5,\"a \"\"b\"\"\"\n1,NA,\n\nEnd\n");
    save_string("sheet", "sep=;\r\nt;v\r\nmin;\xB5m\r\n0,5;1,050\r\n1;2E-3;;\r\n");
    save_string("sheet", "# t v\n0 1 # c\n1\t-2d3\n");
}

static void save_texts(void) {
    save_string("expression", "-2^2 + 1d-3*sin(pi*x)**2 / max(y, .5, exp(-t)) - (0 < x <= 1)");
    save_string("expression", "union(circle(1, 1, 0.5), ellipse(1, 2, 0.5, 0.2, 30), profile(y))");
    save_string("expression", "if(x != 1 && t > 0 || y, noise(7, 0.1), rectangle(1, 1, 2, 1))");
    save_string("case", "[domain]\nwidth=2\nheight:1 ; c\nperiodic_x=yes\n[define]\nR=.3\nr=x-R\n"
                        "[initial]\nphi=\"r\" # c\nc2_in=1+\\\n y\n[solute2]\npump=R\n[walls]\n"
                        "top_bath=t\ntop_speed=x\n[source]\nu=t\n[time]\nend=1\n[probes]\na=1,1\n");
    save_string("case", "[domain]\nwidth=9\nheight=9\ngeometry=axisymmetric\n[model]\nunits=real\n"
                        "epsilon=1\ntension=1\nlp=1\n[initial]\nphi=5-x\nc_in=9\n[time]\nend=1\n");
    save_string("case", "[domain]\nwidth=1\nheight=1\n[initial]\nphi=file('a')\n[time]\nend=1\n");
}

static double ramp(void *user, int field, double x, double y, double t) {
    (void)user;
    (void)t;
    return field == OSMO_PHI ? x - y : 1 + x;
}

static void save_checkpoint(int cells, double time) {
    osmo_desc desc = fuzz_small_box(cells);
    osmo_sim *sim = osmo_create(&desc, NULL);
    REQUIRE(sim && !osmo_set(sim, OSMO_PHI, ramp, NULL, NULL) &&
            !osmo_set(sim, OSMO_C_IN, ramp, NULL, NULL) && !osmo_advance(sim, time, NULL));
    text bytes = {.bytes = malloc(osmo_checkpoint_size(sim)), .size = osmo_checkpoint_size(sim)};
    REQUIRE(bytes.bytes && !osmo_save(sim, bytes.bytes, bytes.size, NULL));
    save("checkpoint", bytes);
    osmo_destroy(sim);
}

int main(int argc, char **argv) {
    REQUIRE(argc == 2);
    folder = argv[1];
    save_rasters();
    save_packed_pictures();
    save_sheets();
    save_texts();
    save_checkpoint(2, 0);
    save_checkpoint(2, 0.01);
    save_checkpoint(3, 0.01);
    return 0;
}

/* Tables as spreadsheets and people save them. */
#include "support/check.h"
#include "formats/sheet.h"
#include "support/sample_files.h"

static sheet table;
static failure why;

static bool take_bytes(const void *bytes, size_t size) {
    sheet_free(&table);
    why = (failure){0};
    return sheet_read(&table, bytes, size, &why);
}

static bool take(const char *source) { return take_bytes(source, strlen(source)); }

static bool read_column(int column, double *values) {
    for (int row = 0; row < table.rows; row++)
        if (!sheet_number(&table, row, column, &values[row], &why)) return false;
    return true;
}

static bool column_is(int column, double a, double b, double c) {
    double found[3], expected[] = {a, b, c};
    if (column < 0 || table.rows != 3 || !read_column(column, found)) return false;
    for (int i = 0; i < 3; i++)
        if (isnan(expected[i]) ? !isnan(found[i]) : found[i] != expected[i]) return false;
    return true;
}

static bool holds_the_sample(int t, int volume) {
    return column_is(t, 0, 0.5, 10) && column_is(volume, 1, 1.125, -2e-3);
}

static void every_spelling_gives_the_same_columns(void) {
    static const char *const spellings[] = {
        "t,volume\n0,1\n0.5,1.125\n10,-2e-3",
        "\xEF\xBB\xBFT,VOLUME\r\n0,1\r\n0.5,1.125\r\n10,-2e-3\r\n\x1A",
        "t;volume\r0;1\r0,5;1,125\r10;-2,0E-03\r",
        "sep=;\nt;volume\n0;1\n0.5;1.125\n10;-.002\n",
        "t\tvolume\t\t\n0\t1\t\t\n\t\t\t\n0,5\t1,125\t\t\n10\t-0,002\t\t\n",
        "  t   volume\n  0   1\n 0.5  1.125 # rinsed\n 10 \t -2D-3\n",
        "t volume\n0 1\n0,5 1,125\n10 -0,002\n",
        "t, volume\n0, +1.\n0.5, 1.125 # rinsed, twice\n10, -0.002\n",
        "\"t\",\"volume\"\n\"0\",\"1\"\n\"0,5\",\"1,125\"\n\"10\",\"-0,002\"\n",
        "Swelling of cell 3, 12 May\n\nt,volume\n0,1\n0.5,1.125\n10,-0.002\n\nEnd of data\n",
        "Swelling,,\nPixels,512,512\n,,\nt,volume,\n0,1,\n0.5,1.125,\n10,-0.002,\n,,\n",
        "Run 3 of 12\nt volume\n0 1\n0.5 1.125\n10 -0.002\n",
        "# made by hand\n# t volume\n0 1\n# 0.2 7\n0.5 1.125\n10 -0.002\n",
        "t,volume\n-,-\n0,1\n0.5,1.125\n10,-0.002\n",
        "t,volume\n# first, second\n0,1\n0.5,1.125\n10,-0.002\n",
        "t,volume\n0,\xC2\xA0 1\n0.5\xE2\x80\xAF,1.125\n10,\xE2\x88\x92.002\n",
        "cell,volume,note,t\nA 1,1,\"a, \"\"b\"\"\nc\",0\nA 2,1.125,5\" dish,0.5\nB,-0.002,,10\n",
        "| t | volume |\n|---|---|\n| 0 | 1 |\n| 0.5 | 1.125 |\n| 10 | -0.002 |\n",
    };
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (!CHECK(take(spellings[i]) &&
                   holds_the_sample(sheet_find(&table, "t"), sheet_find(&table, "volume"))))
            printf("  %s\n  %s\n", spellings[i], why.message);
    text wide = {0};
    sample_integer(&wide, 0xFEFF, 2, false);
    for (const char *c = spellings[4]; *c; c++) sample_integer(&wide, (uint64_t)*c, 2, false);
    CHECK(take_bytes(wide.bytes, wide.size) && table.columns == 2 && holds_the_sample(0, 1));
    free(wide.bytes);
}

static void a_header_may_be_left_out(void) {
    static const char *const spellings[] = {"0,1\n0.5,1.125\n10,-0.002\n",
                                            "My bath\n0;1\n0,5;1,125\n10;-0,002\n",
                                            "The bath of today\n0 1\n0.5 1.125\n10 -0.002\n"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        CHECK(take(spellings[i]) && !table.header_line && holds_the_sample(0, 1) &&
              sheet_find(&table, "t") == -1);
}

static void units_are_given_apart(void) {
    static const char *const headers[] = {
        "t (min),Relative volume [\xB5m^3]\n0,1\n",  "t/min;relative-volume / \xB5m^3\n0;1\n",
        "t,relative_volume\nmin,\xB5m^3\n0,1\n",     "t relative_volume\n(min) (\xB5m^3)\n0 1\n",
        "t (min)  relative_volume (\xB5m^3)\n0 1\n", "t,relative_volume (\xB5m^3)\nmin,-\n0,1\n"};
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++)
        CHECK(take(headers[i]) && table.rows == 1 && sheet_find(&table, "t") == 0 &&
              sheet_find(&table, "relative_volume") == 1 && !strcmp(table.column[0].unit, "min") &&
              !strcmp(table.column[1].unit, "\xC2\xB5m^3"));
    CHECK(take("t,V/V0\ns,1\n0,1\n") && table.rows == 1 && sheet_find(&table, "v/v0") == 1);
}

static void gaps_are_missing_and_rows_know_their_lines(void) {
    CHECK(take("t,a,b,note\n\n0,,NA,x\n# pause\n1,2,#N/A,\"y\nz\"\n2\n") && table.header_line == 1);
    CHECK(column_is(0, 0, 1, 2) && column_is(1, NAN, 2, NAN) && column_is(2, NAN, NAN, NAN));
    CHECK(sheet_line(&table, 0) == 3 && sheet_line(&table, 1) == 5 && sheet_line(&table, 2) == 7);
    CHECK(table.column[1].has_numbers && !table.column[3].has_numbers);
    CHECK(take("t;v\n0;1,000\n1;1,050\n2;1,100\n") && column_is(1, 1, 1.05, 1.1));
}

static void thousands_and_percents_are_numbers(void) {
    static const char *const spellings[] = {
        "t,v\n0,\"1,200.5\"\n1,\"1,050\"\n2,\"2,000,000\"\n",
        "t;v\n0;1.200,5\n1;1.050\n2;2.000.000\n", "t\tv\n0\t1'200.5\n1\t1'050\n2\t2'000'000\n",
        "t;v\n0;1 200,5\n1;1 050\n2;2 000 000\n", "t v\n0 1,200.5\n1 1,050\n2 2e6\n"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (!CHECK(take(spellings[i]) && column_is(1, 1200.5, 1050, 2e6)))
            printf("  %s\n", spellings[i]);
    CHECK(take("t\tv\n0\t950.5\n1\t1,050\n2\t0\n") && column_is(1, 950.5, 1050, 0));
    CHECK(take("t;v\n0;100%\n1;87,5 %\n2;0,125%\n") && column_is(1, 1, 0.875, 0.00125) &&
          table.column[1].has_percents);
}

static void a_header_may_lack_the_names_of_rows_or_of_further_columns(void) {
    CHECK(take("\"t\" \"v\"\n\"4\" 0 1\n\"5\" 0.5 1.125\n\"9\" 10 -0.002\n") &&
          sheet_find(&table, "t") == 1 && holds_the_sample(1, 2));
    CHECK(take("t,v\n1,0,1\n2,0.5,1.125\n3,10,-0.002\n") && sheet_find(&table, "v") == 2);
    CHECK(take("t,v\n1,0.9,0.8\n2,0.8,0.7\n3,0.7,0.6\n") && sheet_find(&table, "v") == 1 &&
          column_is(2, 0.8, 0.7, 0.6));
}

static bool refused(const char *source, int line, const char *cause) {
    double values[4];
    bool read = take(source);
    for (int i = 0; read && i < table.columns; i++) read = read_column(i, values);
    bool right = !read && why.line == line && strstr(why.message, cause);
    if (!right) printf("  line %d: %s\n", why.line, why.message);
    return right;
}

static void doubt_is_refused_by_line_and_value(void) {
    CHECK(refused("t,v\n0,950\n1,\"1,050\"\n", 3, "'1,050' in column 2 may have decimals"));
    CHECK(refused("t\tv\n0\t1,050\n", 2, "'1,050'"));
    CHECK(refused("t;v\n0,5;1.050\n", 2, "'1.050'"));
    CHECK(refused("t;v\n0;950\n1;1.050\n", 3, "'1.050'"));
    CHECK(refused("t;v\n0;1.23.4,5\n", 2, "without thousands separators"));
    CHECK(refused("t;v\n0;12 34\n", 2, "'12 34'"));
    CHECK(refused("t,v\n0,1,200.5\n1,1,150.5\n", 2, "no thousands separators"));
    CHECK(refused("t,v\n0,1\n0,5,1,2\n", 3, "decimals with a point"));
    CHECK(refused("0,950\n1,1,050\n", 2, "'050'"));
    CHECK(refused("t a b\n0 1 2\n1 3\n", 3, "write NA"));
    CHECK(refused("t,v\n0,1.O\n1,2\n", 2, "'1.O'"));
    CHECK(refused("t,v\nO,1\n1,2\n2,3\n", 2, "'O'"));
    CHECK(refused("t,v\n0,1\nt,v\n1,2\n", 3, "'t'"));
    CHECK(refused("t,v\n0,1e999\n", 2, "too large"));
    CHECK(refused("t,v\n", 1, "no rows") && refused(" \n\n", 0, "empty"));
}

static void windows_1252_is_decoded_whole(void) {
    CHECK(take("t;c\x9Cur \x80\x85\x8A\x9F\n0;\x96.5\n") &&
          sheet_find(&table, "c\xC5\x93ur \xE2\x82\xAC\xE2\x80\xA6\xC5\xA0\xC5\xB8") == 1);
    double value = 0;
    CHECK(sheet_number(&table, 0, 1, &value, &why) && value == -0.5);
}

static void workbooks_are_named(void) {
    CHECK(refused("PK\3\4...xl/workbook.xml", 0, ".xlsx); open it"));
    CHECK(refused("PK\3\4...mimetypeapplication/vnd.oasis.opendocument.spreadsheet", 0, ".ods"));
    CHECK(refused("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", 0, "as CSV"));
}

int main(void) {
    RUN(every_spelling_gives_the_same_columns);
    RUN(a_header_may_be_left_out);
    RUN(units_are_given_apart);
    RUN(gaps_are_missing_and_rows_know_their_lines);
    RUN(thousands_and_percents_are_numbers);
    RUN(a_header_may_lack_the_names_of_rows_or_of_further_columns);
    RUN(doubt_is_refused_by_line_and_value);
    RUN(windows_1252_is_decoded_whole);
    RUN(workbooks_are_named);
    sheet_free(&table);
    return check_status();
}

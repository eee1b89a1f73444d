#include "formats/foreign.h"

#include <string.h>

#define AS_CSV "open it in its spreadsheet program and save the sheet as CSV"
#define IN_FIJI "open it in Fiji and save one plane as PNG or TIFF"
#define FROM_PYTHON "load it in Python and write one array with numpy.save or numpy.savetxt"
#define UNPACK "unpack it and name the file that it holds"
#define DRAWN "export it as PNG from a drawing program such as Inkscape"

typedef struct signature {
    size_t offset;
    const char *start; /* the bytes at that offset */
    const char *word;  /* and others anywhere in the file, or NULL */
    foreign_format format;
} signature;

/* The first that fits counts. */
static const signature signatures[] = {
    {0, "PK\3\4", "xl/workbook", {"an Excel workbook (.xlsx)", AS_CSV, false}},
    {0, "PK\3\4", "opendocument.spreadsheet", {"a LibreOffice spreadsheet (.ods)", AS_CSV, false}},
    {0, "PK\3\4", "Index/Document.iwa", {"an Apple Numbers document", AS_CSV, false}},
    {0, "PK\3\4", ".npy", {"a NumPy archive (.npz)", FROM_PYTHON, false}},
    {0, "PK\3\4", NULL, {"a ZIP archive", UNPACK, false}},
    {0, "\xD0\xCF\x11\xE0", NULL, {"an old Excel workbook (.xls) or the like", AS_CSV, false}},
    {0, "<?xml", ":spreadsheet", {"a spreadsheet in XML", AS_CSV, false}},
    {0, "\x1F\x8B", NULL, {"compressed with gzip", UNPACK, false}},
    {0, "MATLAB ", "MAT-file", {"a MATLAB file (.mat)", "write it out with writematrix", false}},
    {0, "\x89HDF", NULL, {"an HDF5 file", FROM_PYTHON, false}},
    {0, "\x80\4\x95", NULL, {"a Python pickle", FROM_PYTHON, false}},
    {0, "\x80\5\x95", NULL, {"a Python pickle", FROM_PYTHON, false}},
    {0, "\xFF\xD8\xFF", NULL, {"a JPEG picture", FOREIGN_AS_PNG, true}},
    {4, "jP  \r\n", NULL, {"a JPEG 2000 picture", FOREIGN_AS_PNG, true}},
    {0, "GIF87a", NULL, {"a GIF picture", FOREIGN_AS_PNG, true}},
    {0, "GIF89a", NULL, {"a GIF picture", FOREIGN_AS_PNG, true}},
    {8, "WEBPVP8", NULL, {"a WebP picture", FOREIGN_AS_PNG, true}},
    {4, "ftyp", NULL, {"a HEIC or AVIF picture, or a film", FOREIGN_AS_PNG, true}},
    {0, "8BPS", NULL, {"a Photoshop picture", FOREIGN_AS_PNG, true}},
    {0, "gimp xcf", NULL, {"a GIMP picture", FOREIGN_AS_PNG, true}},
    {0, "P7\n", "ENDHDR", {"a PAM picture", FOREIGN_AS_PNG, true}},
    {0, "v/1\1", NULL, {"an OpenEXR picture", FOREIGN_AS_PNG, true}},
    {0, "%PDF-", NULL, {"a PDF document", DRAWN, true}},
    {0, "%!PS", NULL, {"a PostScript drawing", DRAWN, true}},
    {0, "<", "<svg", {"an SVG drawing", DRAWN, true}},
    {0, "Iout", NULL, {"an ImageJ selection (.roi)", "use Create Mask and save as PNG", true}},
    {0, "ZISRAWFILE", NULL, {"a Zeiss picture (.czi)", IN_FIJI, true}},
    {0, "\xDA\xCE\xBE\x0A", NULL, {"a Nikon picture (.nd2)", IN_FIJI, true}},
    {0, "NRRD000", NULL, {"an NRRD volume", IN_FIJI, true}},
    {0, "SIMPLE  =", NULL, {"a FITS picture", IN_FIJI, true}},
    {128, "DICM", NULL, {"a DICOM picture", IN_FIJI, true}},
    {344, "n+1", NULL, {"a NIfTI volume", IN_FIJI, true}},
};

static bool holds_at(const char *bytes, size_t size, size_t offset, const char *word) {
    size_t length = strlen(word);
    return offset + length <= size && memcmp(bytes + offset, word, length) == 0;
}

static bool holds(const char *bytes, size_t size, const char *word) {
    for (size_t offset = 0; offset < size; offset++)
        if (bytes[offset] == word[0] && holds_at(bytes, size, offset, word)) return true;
    return false;
}

const foreign_format *foreign_format_of(const void *bytes, size_t size) {
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++) {
        const signature *s = &signatures[i];
        if (holds_at(bytes, size, s->offset, s->start) && (!s->word || holds(bytes, size, s->word)))
            return &s->format;
    }
    return NULL;
}

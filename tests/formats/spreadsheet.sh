#!/bin/sh
# What the manual says of osmo's tables in LibreOffice Calc, tried in a real one.
. tests/support/check.sh

# holds OPTIONS TYPE...: the types of the first column's values, as Calc opens sweep.csv. The
# options are the language, "Format quoted field as text" and "Detect special numbers".
holds() {
    soffice -env:UserInstallation="file://$work/profile" --headless --convert-to fods \
        --infilter="CSV:44,34,76,1,,$1" --outdir "$work" "$work/sweep/sweep.csv"
    shift
    found=$(awk -F 'office:value-type="' '/<table:table-row/ { first = rows++ }
        first && NF > 1 { sub(/".*/, "", $2); printf "%s ", $2; first = 0 }' "$work/sweep.fods")
    echo "$found"
    test "$found" = "$* "
}

there_is_a_table() {
    "$BUILD/osmo" sweep examples/droplet.ini --set model.epsilon=0.3 --set time.end=0 --quiet \
        --vary 'model.force_x=1/2,(3),-1+2,0.125' --out "$work/sweep"
}

text_stays_text_by_default() { holds 1033,false,false string string string float; }
special_numbers_convert_it() { holds 1033,false,true date float string float; }
quoted_fields_as_text_prevent_that() { holds 1033,true,true string string string float; }

german_takes_a_point_for_thousands() {
    holds 1031,false,false string string string float
    grep 'office:value="125"' "$work/sweep.fods"
}

check there_is_a_table
check text_stays_text_by_default
check special_numbers_convert_it
check quoted_fields_as_text_prevent_that
check german_takes_a_point_for_thousands

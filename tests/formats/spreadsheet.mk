# make check-spreadsheet opens a written table in LibreOffice.
check-spreadsheet: $(COMMAND)
	@command -v soffice >/dev/null || .ci/need.sh libreoffice-calc-nogui
	@BUILD=$(BUILD) tests/run.sh tests/formats/spreadsheet.sh

.PHONY: check-spreadsheet

"""Each sheet's filter has the name that Excel and LibreOffice look it up by."""

import io
import zipfile
from xml.etree import ElementTree

import openpyxl

from gpu_aco._files.write.xlsx import workbook


def test_each_filter_has_its_defined_name():
    data = io.BytesIO(workbook([("Jobs", {"a": [1, 2], "b": [3, 4]}), ("Al's <saw>", {"a": []})]))
    root = ElementTree.fromstring(zipfile.ZipFile(data).read("xl/workbook.xml"))
    names = root.findall("{*}definedNames/{*}definedName")
    assert [(each.get("name"), each.get("localSheetId"), each.text) for each in names] == [
        ("_xlnm._FilterDatabase", "0", "'Jobs'!$A$1:$B$3"),
        ("_xlnm.Print_Titles", "0", "'Jobs'!$1:$1"),
        ("_xlnm._FilterDatabase", "1", "'Al''s <saw>'!$A$1:$A$1"),
        ("_xlnm.Print_Titles", "1", "'Al''s <saw>'!$1:$1"),
    ]
    assert [sheet.auto_filter.ref for sheet in openpyxl.load_workbook(data)] == ["A1:B3", "A1:A1"]

import datetime
import pickle
import re
import zipfile

import pytest
from workbooks import RIM, load_sheets, slab

from plate_plugin.errors import InputError
from plate_plugin.io.model_file import load
from plate_plugin.io.workbook.notation import Notation


def meaning(model):
    """All that a workbook says, in a form that compares."""
    mesh = model.mesh
    groups = [(group.name, group.members.tolist()) for group in mesh.groups]
    return model.replace(mesh=None), mesh.points.tolist(), mesh.cells.tolist(), groups


def each_sheet(change):
    return {title: change(rows) for title, rows in slab().items()}


def each_value(change):
    return each_sheet(lambda rows: [rows[0], *([change(v) for v in row] for row in rows[1:])])


def renumbered():
    sheets = slab()
    for title, width in (("Nodes", 1), ("Elements", 5), ("Supports", 1)):
        for row in sheets[title][1:]:
            row[:width] = [100 + 10 * number for number in row[:width]]
    return sheets


def padded(rows):
    return [row + [None] * (len(rows[0]) - len(row)) for row in rows]


FORMS = {
    "title rows": each_sheet(lambda rows: [["Nodes"], ["Job", 4711], [], *rows]),
    "blank rows": each_sheet(lambda rows: [line for row in rows for line in (row, [" "])]),
    "moved right": each_sheet(lambda rows: [[None, None, *row] for row in rows]),
    "columns reversed": each_sheet(lambda rows: [row[::-1] for row in padded(rows)]),
    "rows reversed": each_sheet(lambda rows: [rows[0], *rows[:0:-1]]),
    "headings repeated": each_sheet(lambda rows: [*rows[:3], rows[0], *rows[3:]]),
    "capital headings": each_sheet(lambda rows: [[f" {h.upper()} " for h in rows[0]], *rows[1:]]),
    "capital sheets": {title.upper(): rows for title, rows in slab().items()},
    "notes": each_sheet(lambda rows: [[*r, "Note" if r == rows[0] else 1] for r in padded(rows)]),
    "comment rows": each_sheet(lambda rows: [*rows, ["# was", 1, 2]]),
    "a sheet of sums": slab(Sums=[["span", 6], ["load", "=B1*2"]]),
    "numbers as text": each_value(str),
    "decimal commas": each_value(lambda value: str(value).replace(".", ",")),
    "gaps in numbering": renumbered(),
    "ranges": slab(Supports=[["Node", "Hold"], [RIM, "W, Rx, Ry"]]),
    "listed elements": slab(Pressures=[["element", "pz"], ["1 to 9", -5e3], ["10, 15-11", -5e3]]),
    "units": slab(Pressures=[["elements", "pz [N/m²]"], ["ALL", "\N{MINUS SIGN}5 000"]]),
}


@pytest.mark.parametrize("sheets", FORMS.values(), ids=FORMS)
def test_other_forms_of_a_workbook_mean_the_same(tmp_path, sheets):
    plain = meaning(load_sheets(tmp_path, slab()))
    assert meaning(pickle.loads(pickle.dumps(load_sheets(tmp_path, sheets)))) == plain


@pytest.mark.parametrize(
    ("text", "others", "value"),
    [
        ("0,125", [], 0.125),
        ("1,5e-3", [], 0.0015),
        ("1234,567", [], 1234.567),
        ("30.000.000", [], 30e6),
        ("1,234.5", [], 1234.5),
        ("1.234,5", [], 1234.5),
        ("1'234.5", [], 1234.5),
        ("1\N{NARROW NO-BREAK SPACE}234,5", [], 1234.5),
        ("1,234", ["0,2"], 1.234),
        ("1.234", ["0.2"], 1.234),
        ("1.234", ["30.000.000", "0,2"], 1234),
        ("1,234", [], None),
        ("1.234", [], None),
        ("1.234", ["0,2"], None),
        ("1,234", ["0,2", "0.2"], None),
        ("1,234", ["0,2", "1,000,000"], None),
        ("1,2,3", [], None),
        ("5 kN", [], None),
        ("nan", [], None),
    ],
)
def test_text_is_a_number_only_where_it_has_one_reading(text, others, value):
    notation = Notation([text, *others])
    if value is None:
        with pytest.raises(InputError, match=text):
            notation.number(text)
    else:
        assert notation.number(text) == value


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Nodes", "B3", "1,200", "'Nodes', cell B3 (x): the text '1,200' may mean 1.2 or 1200"),
        ("Nodes", "B3", datetime.date(2031, 2, 1), "cell B3 (x): it holds a date"),
        ("Nodes", "B3", "=B2+1.2", "cell B3 (x): the formula has no saved value"),
        ("Nodes", "B3", "#DIV/0!", "cell B3 (x): it holds the error #DIV/0!"),
        ("Nodes", "B3", True, "cell B3 (x): 'True' is not a number"),
        ("Nodes", "B3", None, "cell B3 (x): x is not given"),
        ("Nodes", "A3", 1, "cell A3 (node): node 1 is also in row 2"),
        ("Nodes", "A3", 2.5, "cell A3 (node): 2.5 must be a whole number"),
        ("Nodes", "E3", 7, "cell E3: this value has no heading"),
        ("Nodes", "D1", "X", "cell D1: this is a second column 'x'"),
        ("Nodes", "C1", "#y", "'Nodes', row 1: the column 'y' is missing"),
        ("Nodes", "B9", 2.3, None),
        ("Nodes", "B9", 5.0, "'Elements', row 3, element 2: the cell at"),
        ("Elements", "C2", 99, "cell C2 (node2): there is no node 99"),
        ("Elements", "E2", 0, "leave it empty for a triangle"),
        ("Elements", "F2", "CONCRETE", None),
        ("Elements", "F2", "concret", "cell F2 (material): there is no material 'concret'. Did"),
        ("Materials", "B2", -0.2, "cell B2 (thickness): thickness = -0.2 must be greater than 0"),
        ("Materials", "D2", None, "'Materials', row 2: the material has no nu"),
        ("Materials", "E1", "densty", "cell E1: unknown column 'densty'. Did you mean 'density'?"),
        ("Supports", "B2", "w rz", "cell B2 (hold): hold = 'rz' is not known"),
        ("Supports", "B2", 1, "cell B2 (hold): hold = '1' is not known"),
        ("Supports", "A2", 1.2, "cell A2 (nodes): '1.2' is no list of nodes"),
        ("Supports", "H2", 0.01, "cell H2 (u): u = 0.01 is given but not held"),
        ("Supports", "F1", "rx (deg)", "give rotations in radians"),
        ("Pressures", "A2", "1-16", "cell A2 (elements): there is no element 16"),
        ("Pressures", "A2", "1-4; 3", "element 3 is listed twice"),
        ("Nodal loads", "A2", 9, "'Nodal loads', row 2: the load has no value"),
        ("Model", "B5", "kirchoff", "cell B5 (value): theory = 'kirchoff' is not known"),
    ],
)
def test_a_doubtful_cell_is_named(tmp_path, sheet, cell, value, message):
    def edit(book):
        book[sheet][cell] = value

    if message is None:
        assert not load_sheets(tmp_path, slab(), edit).mesh.warnings
        return
    with pytest.raises(InputError) as refusal:
        load_sheets(tmp_path, slab(), edit)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Presures": [["elements", "pz"], [1, -1]]}, "Did you mean 'Pressures'?"),
        ({"Pressure": [["elements", "pz"], [1, -1]]}, "hold the same table"),
        ({"Pressures": [[1, -1]]}, "has no headings"),
        ({"Pressures": [[1, -1], ["elements", "pz"]]}, "row 1 has values above the headings"),
        ({"Pressures": [["all", -1], ["elements", "pz"]]}, "row 1 has values above the headings"),
        ({"Nodes": []}, "has no nodes"),
        ({"Probes": [["name", "x (mm)", "y (m)"]]}, "'x (mm)' does not go with 'length unit (m)'"),
        ({"Elements": [*slab()["Elements"], [16, 7, 8, 2, 1]]}, "has the nodes of element 1"),
        ({"Edge_loads": [["node1", "node2", "fz"], [1, 8, -1]]}, "from node 1 to node 8"),
        ({"Supports": [["node", "hold", "w"], [1, "w", 0], [1, "w", 1]]}, "node 1 has w = 0"),
        ({"Combinations": [["name", "case", "factor"], ["uls", "live", 1]]}, "cell B2 (case)"),
        (
            {"Nodes": [*slab()["Nodes"], [30, 9, 9]], "Nodal_loads": [["node", "fz"], [30, 1]]},
            "node 30 is in no element",
        ),
    ],
)
def test_a_doubtful_table_is_named(tmp_path, changes, message):
    with pytest.raises(InputError) as refusal:
        load_sheets(tmp_path, slab(**changes))
    assert message in str(refusal.value)


def test_a_merged_word_fills_its_rows_and_a_merged_number_is_refused(tmp_path):
    sheets = slab(Pressures=[["elements", "pz", "case"], [1, -1, "live"], [2, -2]])
    model = load_sheets(tmp_path, sheets, lambda book: book["Pressures"].merge_cells("C2:C3"))
    assert [(load.pz, load.case) for load in model.loads] == [(-1, "live"), (-2, "live")]
    with pytest.raises(InputError, match=r"cell B2 \(pz\): the cells B2:B3 are merged"):
        load_sheets(tmp_path, sheets, lambda book: book["Pressures"].merge_cells("B2:B3"))


def test_a_hidden_row_counts_with_a_warning(tmp_path):
    def hide(book):
        book["Pressures"].row_dimensions[2].hidden = True

    model = load_sheets(tmp_path, slab(), hide)
    assert model.loads[0].pz == -5000
    assert "sheet 'Pressures', row 2 is hidden" in model.mesh.warnings[0]


def rewritten(folder, *changes):
    """The workbook last saved in this folder, with these substitutions in its XML."""
    with zipfile.ZipFile(folder / "book.xlsx") as source:
        parts = {name: source.read(name).decode() for name in source.namelist()}
    for old, new in changes:
        assert any(re.search(old, part) for part in parts.values()), old
        parts = {name: re.sub(old, new, part) for name, part in parts.items()}
    with zipfile.ZipFile(folder / "saved.xlsx", "w") as target:
        for name, part in parts.items():
            target.writestr(name, part)
    return load(folder / "saved.xlsx")


STRICT = "http://purl.oclc.org/ooxml/"
MERGE = '</sheetData><mergeCells><mergeCell ref="{}"/></mergeCells>'
DIALECTS = {
    "strict": [
        (r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", STRICT + r"\1")
    ],
    "a bare fill": [(r"<fill>.*?</fill>", "<fill/>")],
    "an odd font": [(r"<family [^>]*>", '<family val="34"/><color rgb="red"/>')],
    "an unknown attribute": [("<cellStyle ", '<cellStyle builtInId="0" ')],
    "a style that is not there": [('<c r="B', '<c s="77" r="B')],
    "no styles": [(r"(?s)(<styleSheet[^>]*>).*(</styleSheet>)", r"\1\2")],
    "rows without numbers": [(r'<row r="\d+"', "<row")],
    "relative links": [('Target="/xl/worksheets', 'Target="Worksheets')],
    "merged columns": [("</sheetData>", MERGE.format("X1:Z1048576"))],
    "merged columns by name": [("</sheetData>", MERGE.format("X:Z"))],
    "a merged sheet below": [("</sheetData>", MERGE.format("A99:XFD1048576"))],
    "a word in runs": [
        ("<t>concrete</t>", "<r><t>con</t></r><r><t>crete</t></r><rPh><t>x</t></rPh>")
    ],
    "an escaped line end": [("<t>thickness</t>", "<t>thickness_x000D_</t>")],
}


@pytest.mark.parametrize("changes", DIALECTS.values(), ids=DIALECTS)
def test_a_workbook_means_the_same_as_other_programs_write_it(tmp_path, changes):
    plain = meaning(load_sheets(tmp_path, slab()))
    assert meaning(rewritten(tmp_path, *changes)) == plain


def test_what_a_merged_cell_covers_does_not_count(tmp_path):
    load_sheets(tmp_path, slab(Pressures=[["elements", "pz", "case"], [1, -1, "a"], [2, -2, "b"]]))
    merge = ("(<t>b</t>.*)</sheetData>", r"\1" + MERGE.format("C2:C3"))
    assert rewritten(tmp_path, merge).cases == ("a",)


def test_texts_may_be_shared_as_excel_saves_them(tmp_path):
    load_sheets(tmp_path, slab(Pressures=[["elements", "pz", "case"], ["all", -1, 4711]]))
    texts = f'<sst xmlns="{STRICT}spreadsheetml/main"><si><t>a</t></si><si><t>snow</t></si></sst>'
    with zipfile.ZipFile(tmp_path / "book.xlsx", "a") as archive:
        archive.writestr("xl/texts.xml", texts)
    link = f'<Relationship Id="t" Type="{STRICT}sharedStrings" Target="texts.xml"/>'
    linked = ('(<Relationship [^>]*Target="styles.xml")', link + r"\1")
    assert rewritten(tmp_path, linked, ('r="C2" t="n"><v>4711', 't="s"><v>1')).cases == ("snow",)


def test_a_date_is_refused_however_it_is_stored(tmp_path):
    with pytest.raises(InputError, match=r"a date or time \(2031-02-01\)"):
        with_saved_formula(tmp_path, '<c r="C2" t="d"><v>2031-02-01</v></c>')
    japanese = ("</cellXfs>", '<xf numFmtId="56"/></cellXfs>')
    with pytest.raises(InputError, match=r"a date or time \(1912-11-23\)"):
        rewritten(tmp_path, japanese, ('"n"><v>4711', '"n" s="1"><v>4711'))


def with_saved_formula(folder, cell_xml):
    """The slab, with the pressure's case as a spreadsheet program saves a formula."""
    load_sheets(folder, slab(Pressures=[["elements", "pz", "case"], ["all", -1, 4711]]))
    return rewritten(folder, ('<c r="C2" t="n"><v>4711</v></c>', cell_xml))


def test_a_formula_counts_as_its_saved_value_unless_that_is_a_placeholder(tmp_path):
    assert with_saved_formula(tmp_path, '<c r="C2"><f>1+1</f><v>2</v></c>').cases == ("2",)
    blank = '<c r="C2" t="str"><f>""</f><v></v></c>'
    assert with_saved_formula(tmp_path, blank).cases == ("default",)
    with pytest.raises(InputError, match="no saved value"):
        with_saved_formula(tmp_path, '<c r="C2"><f>1+1</f><v>0</v></c>')


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"node,x,y", "not an Excel"), (b"PK\3\4", "cut short"), (b"\xd0\xcf\x11\xe0", "password")],
)
def test_a_file_that_is_no_workbook_is_refused(tmp_path, content, message):
    (tmp_path / "book.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "book.xlsx")


def test_overrides_reach_a_workbook_but_not_its_mesh(tmp_path):
    changes = {"sections.concrete.thickness": 0.3, "materials.concrete.E": 1, "loads.0.pz": 2}
    model = load_sheets(tmp_path, slab(), overrides=changes)
    assert (model.sections[0].thickness, model.sections[0].material.E) == (0.3, 1)
    assert model.loads[0].pz == 2
    with pytest.raises(InputError, match=r"cannot set mesh\.size: mesh is given node by node"):
        load_sheets(tmp_path, slab(), overrides={"mesh.size": 0.1})


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (slab(Loads=[["Node no", "Force"], [9, -1e4]]), "'Loads' looks like a table"),
        (slab(Pressures=[["elements", "pz [kN/m2]"], ["all", -5]]), "does not go with.*unit"),
    ],
)
def test_loads_that_would_be_lost_or_misread_are_refused(tmp_path, sheets, message):
    with pytest.raises(InputError, match=message):
        load_sheets(tmp_path, sheets)


def test_a_sheet_of_numbers_that_is_left_out_is_named(tmp_path):
    model = load_sheets(tmp_path, slab(Lasten=[["Knoten", "Kraft"], [9, -1e4]]))
    assert ["'Lasten'" in warning for warning in model.mesh.warnings] == [True]

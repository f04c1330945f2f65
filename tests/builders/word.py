"""Small .docx files from pieces of Word's markup, and LibreOffice's copies of them in other formats."""

import subprocess
import zipfile
from xml.sax.saxutils import escape

OFFICE = "http://schemas.openxmlformats.org"
LINKS = f"{OFFICE}/officeDocument/2006/relationships"
NAMESPACES = (
    f'xmlns:w="{OFFICE}/wordprocessingml/2006/main" xmlns:r="{LINKS}" xmlns:v="urn:schemas-microsoft-com:vml" '
    f'xmlns:mc="{OFFICE}/markup-compatibility/2006"'
)
RAISED, LOWERED = '<w:vertAlign w:val="superscript"/>', '<w:vertAlign w:val="subscript"/>'
CHANGE = 'w:id="1" w:author="A" w:date="2020-01-01T00:00:00Z"'


def font(name):
    return f'<w:rFonts w:ascii="{name}" w:hAnsi="{name}"/>'


def run(text, form=""):
    text = escape(text).replace("\t", '</w:t><w:tab/><w:t xml:space="preserve">')
    text = text.replace("\n", '</w:t><w:br/><w:t xml:space="preserve">')
    return f'<w:r><w:rPr>{form}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def paragraph(*parts, form=""):
    """Each part is markup, or plain text."""
    return f"<w:p><w:pPr>{form}</w:pPr>{''.join(p if p.startswith(('<w:', '<mc:')) else run(p) for p in parts)}</w:p>"


def stops(*positions, alignment="left"):
    return "<w:tabs>" + "".join(f'<w:tab w:val="{alignment}" w:pos="{at}"/>' for at in positions) + "</w:tabs>"


def cell(content="", span=1, form=""):
    content = content if content.startswith("<w:") else paragraph(content)
    return f'<w:tc><w:tcPr><w:gridSpan w:val="{span}"/>{form}</w:tcPr>{content}</w:tc>'


def row(*cells, form=""):
    return f"<w:tr><w:trPr>{form}</w:trPr>{''.join(c if c.startswith('<w:tc>') else cell(c) for c in cells)}</w:tr>"


def table(*rows, widths=(1500, 1500)):
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{"".join(rows)}</w:tbl>'
    )


def field(code, result="", form=""):
    def mark(kind, inner=""):
        return f'<w:r><w:fldChar w:fldCharType="{kind}">{inner}</w:fldChar></w:r>'

    start = mark("begin", f'<w:ffData><w:name w:val="F"/><w:enabled/>{form}</w:ffData>' if form else "")
    shown = mark("separate") + run(result) if result else ""
    return f"{start}<w:r><w:instrText>{escape(code)}</w:instrText></w:r>{shown}{mark('end')}"


def text_box(content):
    shape = f'<v:shape style="position:absolute;width:200pt;height:60pt"><v:textbox><w:txbxContent>{content}'
    return f"<w:pict>{shape}</w:txbxContent></v:textbox></v:shape></w:pict>"


def write_docx(path, *blocks, **parts):
    """`parts` gives the content of styles, numbering, footnotes or header."""
    if "header" in parts:
        blocks = (*blocks, '<w:sectPr><w:headerReference w:type="default" r:id="header"/></w:sectPr>')

    def links(targets):
        each = (f'<Relationship Id="{kind}" Type="{LINKS}/{kind}" Target="{to}"/>' for kind, to in targets.items())
        return f'<Relationships xmlns="{OFFICE}/package/2006/relationships">{"".join(each)}</Relationships>'

    types = "".join(
        f'<Override PartName="/word/{name}.xml" ContentType="application/vnd.openxmlformats-officedocument.'
        f'wordprocessingml.{"document.main" if name == "document" else name}+xml"/>'
        for name in ("document", *parts)
    )
    types += '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", f'<Types xmlns="{OFFICE}/package/2006/content-types">{types}</Types>')
        archive.writestr("_rels/.rels", links({"officeDocument": "word/document.xml"}))
        archive.writestr("word/_rels/document.xml.rels", links({name: f"{name}.xml" for name in parts}))
        for name, content in {"document": f"<w:body>{''.join(blocks)}</w:body>", **parts}.items():
            root = "w:hdr" if name == "header" else f"w:{name}"
            archive.writestr(f"word/{name}.xml", f"<{root} {NAMESPACES}>{content}</{root}>")
    return path


def save_as(path, suffix):
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", path.parent, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return path.with_suffix(f".{suffix}")

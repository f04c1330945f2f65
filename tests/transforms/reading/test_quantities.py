"""Made-up layouts that name the quantities of field data."""

import math

import pytest

from transforms.knowledge import load_knowledge
from warehouse.errors import UsageError

LAYOUT = """
{keys}
[[tables]]
headers = ["Job", "Amt"]
synonyms = false
[tables.columns]
Job = "test_id"
Pass = "run"
Amt = {{ pollutant = "CO", unit = "lb/hr" }}
Flow = {{ field = "gas_flow_cfm", unit = "acfm" }}
"""
FLOW = 'derived.Flow.quantity = "actual_flow"\n'


@pytest.fixture
def layout(tmp_path):
    def write(keys):
        (tmp_path / "mine.toml").write_text(LAYOUT.format(keys=keys), encoding="utf-8")
        return tmp_path

    return write


def test_each_row_takes_the_equation_whose_inputs_it_has(read, layout):
    given = 'velocity = "{Fpm} / 60", stack_diameter = "{Across}", stack_length = "{Long}", stack_width = "{Wide}"'
    sheet = "Job,Pass,Amt,Fpm,Across,Long,Wide\nJ1,1,10,1000,24,,\nJ1,2,11,1000,,24,36\nJ1,3,12,,24,,"
    loaded = read({"Results": sheet}, layouts=layout(f"{FLOW}quantities = {{ {given} }}"))
    flows = {row["run"]: row["value"] for row in loaded.rows("conditions")}
    assert flows == pytest.approx({"1": 1000 * math.pi, "2": 6000}, rel=1e-6)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        (FLOW + 'quantities.velocity = "{Fps}"', "Add `stack_diameter` to"),
        ('derived.Flow.quantity = "actual flow"', "Did you mean `actual_flow`"),
        ('quantities.velocty = "{Fps}"', "Did you mean `velocity`"),
        ('quantities.velocity = "Fps +"', "quantities.velocity: `Fps \\+` is not a formula"),
    ],
)
def test_a_slip_is_named_with_its_fix(layout, keys, says):
    with pytest.raises(UsageError, match=f"mine.toml: .*{says}"):
        load_knowledge(layout(keys))

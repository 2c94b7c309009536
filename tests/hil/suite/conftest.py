import pytest

pytest.register_assert_rewrite("support.hil_scenarios")

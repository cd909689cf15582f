import pytest

from worstcase.support import cores

V1 = {"cpu,cpuacct/cpu.cfs_quota_us": "300000\n", "cpu,cpuacct/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/\n", {"cpu.max": "150000 100000\n"}, [2]),
        ("0::/\n", {"cpu.max": "max 100000\n"}, []),
        ("0::/pod/job\n", {"pod/cpu.max": "50000 100000", "pod/job/cpu.max": "max 100000"}, [1]),
        ("5:memory:/a\n4:cpu,cpuacct:/docker/unseen\n", V1, [3]),
        ("4:cpu,cpuacct:/\n", V1 | {"cpu,cpuacct/cpu.cfs_quota_us": "-1\n"}, []),
        ("nonsense", {}, []),
    ],
)
def test_a_cpu_quota_is_read_from_the_control_groups(tmp_path, membership, files, expected):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(cores.quotas(tmp_path / "membership", tmp_path)) == expected


def test_the_quota_limits_the_cores(monkeypatch):
    monkeypatch.setattr(cores, "quotas", lambda *_: [1])
    assert cores.available_cores() == 1

from dataclasses import dataclass

TARGETS = {
    "step": 1.0,
    "submit": 2.0,
    "queue": 2.0,
    "queue_vs_admin": 0.5,
    "search": 2.0,
    "worst_list": 2.0,
    "dashboard": 2.0,
    "export_memory": 1.2,
    "purge_memory": 1.2,
    "read_bill": 0.6,
}


@dataclass(frozen=True)
class Ratio:
    name: str
    measured: float
    baseline: float
    unit: str = "ms"

    @property
    def value(self):
        return self.measured / self.baseline

    def __str__(self):
        line = (
            f"{self.name:<22}{self.measured:8.1f} {self.unit} /{self.baseline:8.1f} {self.unit}"
            f" = {self.value:.3f}"
        )
        if target := TARGETS.get(self.name):
            return f"{line}   at most {target}: {'met' if self.value <= target else 'MISSED'}"
        return line


def heading(text):
    print(f"\n{text}", flush=True)


def detail(line):
    print(f"  {line}", flush=True)

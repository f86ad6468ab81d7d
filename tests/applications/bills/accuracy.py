"""Print the reader's accuracy on made-up photographs, and each wrong value."""

from argparse import ArgumentParser
from collections import Counter

from applications import bills
from tests.applications.bills import made_up


def readings(seed, count):
    for index in range(count):
        sample = made_up.sample(seed, index)
        yield sample, bills.read(sample.photograph)


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2028)
    parser.add_argument("--count", type=int, default=88)
    options = parser.parse_args()
    right, readable, wrong, offered, advice = (Counter() for _ in range(5))
    for index, (sample, findings) in enumerate(readings(options.seed, options.count)):
        advice[sample.condition, " ".join(findings.advice) or "none"] += 1
        for field, truth in sample.truth.items():
            found = getattr(findings, field)
            is_right = bool(found and truth) and found.text.replace(" ", "") == truth.replace(
                " ", ""
            )
            if truth and sample.condition in ("easy", "medium"):
                readable[field] += 1
                right[field] += is_right
            offered[field] += bool(found)
            if found and not is_right:
                wrong[field] += 1
                print(f"{index} {sample.layout}, {sample.condition}: {found.text} for {truth}")
    print(f"{'':16}right of easy and medium, wrong of all offered")
    for field in made_up.FIELDS:
        print(f"{field:16}{right[field]}/{readable[field]}, {wrong[field]}/{offered[field]}")
    for (condition, given), count in sorted(advice.items()):
        print(f"{condition:8}advice {given}: {count}")


if __name__ == "__main__":
    main()

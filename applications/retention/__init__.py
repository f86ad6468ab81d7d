"""How long personal data is kept: its periods, legal holds, erasure and `purge`."""

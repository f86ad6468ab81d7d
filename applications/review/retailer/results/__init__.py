"""The retailer's answers: read from a file, judged against each history, then recorded."""

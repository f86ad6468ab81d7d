def hides_part_of(ink, field):
    return False

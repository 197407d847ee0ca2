"""A design at work: where each unit is, and what each station does with it. Nothing here stores or solves."""

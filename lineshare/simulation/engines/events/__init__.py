"""The general engine, which goes from event to event. Its loops are `staying` and `moving`."""

"""The general engine, which follows units and workers from event to event."""

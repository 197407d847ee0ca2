"""From a plant's event log to the line that it shows. Times are in seconds here."""

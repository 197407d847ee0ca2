"""The workbooks that lineshare writes itself, and reads back."""

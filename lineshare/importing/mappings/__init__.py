"""What each part of a file is: as the user states it, and as an import found it."""

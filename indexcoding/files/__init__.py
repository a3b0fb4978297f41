"""Reading and writing files. ``docs/file-formats.md`` specifies the formats."""
